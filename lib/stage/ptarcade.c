/* PTArcade's fast_interpolate.reformat takes a table with no comments, whose grids are even and ascend, with
 * f varying fastest. It checks none of that, so we do. */
#include <inttypes.h>
#include <string.h>

#include "base/vec.h"
#include "stage/background.h"
#include "stream/hash.h"
#include "text/heading.h"
#include "text/output.h"

#define TABLE_NAME "loopbeam.dat"
#define MODEL_NAME "loopbeam_model.py"

/* PTArcade's model file. It needs no HDF5 file, which several samplers would race to write. PTArcade names a
 * chain's folder after the model, so the name holds a hash of the table. */
static const char MODEL[] =
    "\"\"\"A PTArcade model for the background in " TABLE_NAME ", which lies beside this file.\n"
    "\n"
    "Run it with: ptarcade -m " MODEL_NAME "\n"
    "\"\"\"\n"
    "import os\n"
    "\n"
    "import numpy as np\n"
    "from ptarcade.models_utils import prior\n"
    "\n"
    "_table = np.loadtxt(os.path.join(os.path.dirname(os.path.abspath(__file__)), \"" TABLE_NAME
    "\"), skiprows=1)\n"
    "_log_gmu = np.unique(_table[:, 0])\n"
    "_log_f = np.unique(_table[:, 1])\n"
    "_log_omega = _table[:, 2].reshape(len(_log_gmu), len(_log_f))\n"
    "\n"
    "name = \"loopbeam_%08" PRIx32 "\"\n"
    "smbhb = False\n"
    "parameters = {\"log10_Gmu\": prior(\"Uniform\", float(_log_gmu[0]), float(_log_gmu[-1]))}\n"
    "\n"
    "\n"
    "def spectrum(f, log10_Gmu):\n"
    "    \"\"\"h^2 Omega at the frequencies f, in Hz, from lines between the table's logarithms.\"\"\"\n"
    "    log_f = np.log10(f)\n"
    "    log_gmu = np.asarray(log10_Gmu).item()\n"
    "    for value, grid in (log_f, _log_f), (log_gmu, _log_gmu):\n"
    "        if np.min(value) < grid[0] - 1e-9 or np.max(value) > grid[-1] + 1e-9:\n"
    "            raise ValueError(\"outside the table; run background with a wider --gmu or --freq\")\n"
    "\n"
    "    place = np.interp(log_gmu, _log_gmu, np.arange(len(_log_gmu)))\n"
    "    row = min(int(place), len(_log_gmu) - 2)\n"
    "    between = _log_omega[row] + (place - row) * (_log_omega[row + 1] - _log_omega[row])\n"
    "    return 10 ** np.interp(log_f, _log_f, between)\n";

static double log_step(const lb_doubles *list) {
    return log10(list->item[list->count - 1] / list->item[0]) / (double)(list->count - 1);
}

static bool is_even_in_logarithm(const lb_doubles *list) {
    static const double ROUNDING = 1e-9;
    bool even = list->count >= 2 && log_step(list) > 0;
    for (size_t i = 0; even && i < list->count; i++)
        even = fabs(log10(list->item[i] / list->item[0]) - (double)i * log_step(list)) < ROUNDING;
    return even;
}

int lb_ptarcade_check(const lb_background_job *job, lb_report *report) {
    if (is_even_in_logarithm(&job->gmu) && is_even_in_logarithm(&job->frequency))
        return LB_OK;
    return LB_REFUSE(
        report, "--ptarcade needs grids that ascend evenly in the logarithm, such as --gmu 1e-14:1e-6:log81 "
                "--freq 1e-10:1e-6:log81, which are its defaults");
}

/* Metastable strings give nothing below some frequency. The table has this logarithm there. */
static const double LOG_OF_SILENCE = -50;

int lb_ptarcade_write(const lb_background_job *job, const lb_population_value *value, lb_report *report) {
    LB_OWNED lb_buffer table = {0};
    lb_buffer_print(&table, "log10_Gmu f spectrum\n");

    for (size_t g = 0; g < job->gmu.count; g++)
        for (size_t f = 0; f < job->frequency.count; f++, value++) {
            const double omega_h2 = value->value.omega_h2;
            if (!(omega_h2 > 0) && job->network.root_kappa == 0)
                return LB_REFUSE(report,
                                 "--ptarcade: no loop radiates as low as %g Hz, so Omega has no logarithm",
                                 job->frequency.item[f]);
            lb_buffer_print(&table, "%.14g %.14g %.10g\n", log10(job->gmu.item[g]),
                            log10(job->frequency.item[f]), omega_h2 > 0 ? log10(omega_h2) : LOG_OF_SILENCE);
        }

    /* The history is printable ASCII in comments, which it cannot leave. */
    LB_OWNED lb_buffer model = {0};
    lb_buffer_print(&model, MODEL, (uint32_t)lb_hash_portable(lb_buffer_text(&table), table.size, 0));
    lb_buffer_print(&model, "\n\n# Made by:\n");
    lb_print_lines(&model, "#   ", job->history);

    LB_TRY(lb_make_directory(job->ptarcade, report));
    LB_TRY(lb_output_save_in(job->ptarcade, TABLE_NAME, &table, report));
    return lb_output_save_in(job->ptarcade, MODEL_NAME, &model, report);
}
