"""Calls each function of the header on standard input with NULL for one pointer after another, in the library named."""
import ctypes
import os
import re
import sys

BAD_INPUT = 2
library = ctypes.CDLL(sys.argv[1])
loop, detector, population = (ctypes.c_void_p() for _ in range(3))
assert library.lb_loop_create(ctypes.byref(loop), b"gv", (ctypes.c_double * 1)(1), ctypes.c_size_t(1), None) == 0
assert library.lb_detector_create(ctypes.byref(detector), b"lisa", None) == 0
assert library.lb_population_create(ctypes.byref(population), None) == 0
OBJECTS = {"lb_loop": loop, "lb_detector": detector, "lb_population": population}

# The header says that these may be NULL.
OPTIONAL = re.compile(r"\b(report|options|universe|network|halo|least_tension|mean\[3\])$")


def ordinary(parameter):
    kind = parameter.replace("const ", "").split()[0]
    if parameter.count("*") == 1 and kind in OBJECTS:
        return OBJECTS[kind]
    if OPTIONAL.search(parameter):
        return None
    if "*" in parameter or "[" in parameter:
        return ctypes.create_string_buffer(1 << 16)
    return ctypes.c_double(1) if kind == "double" else ctypes.c_int64(1)


def status_of(name, arguments):
    if os.fork() == 0:
        os._exit(getattr(library, name)(*arguments))
    return os.waitstatus_to_exitcode(os.wait()[1])


functions = re.findall(r"\bint (lb_\w+)\(([^)]*)\);", " ".join(sys.stdin.read().split()))
assert len(functions) > 50
failures = 0
for name, text in functions:
    parameters = [parameter.strip() for parameter in text.split(",")]
    for i, parameter in enumerate(parameters):
        if not re.search(r"[*[]", parameter) or OPTIONAL.search(parameter):
            continue
        status = status_of(name, [None if j == i else ordinary(other) for j, other in enumerate(parameters)])
        if status != BAD_INPUT:
            print(f"{name} with a NULL {parameter}: status {status}")
            failures += 1
sys.exit(failures > 0)
