# Installing, and the tarball and Debian package.

.PHONY: install uninstall man dist deb

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
# The recipes read these from the environment, so that any name stays one word to the shell.
export INSTALL_ROOT = $(DESTDIR)$(PREFIX)
export INSTALL_LIB = $(DESTDIR)$(LIBDIR)
export FINAL_ROOT = $(PREFIX)
export FINAL_LIB = $(LIBDIR)
# conda's pkg-config would look for its libraries under a PREFIX in its environment.
unexport PREFIX LIBDIR

# Each man page is made from the command's --help, so the two cannot differ.
PAGES := loopbeam.1 $(addprefix loopbeam-,$(addsuffix .1,$(TOOLS) $(PIPELINES)))
man: $(PAGES:%=$(BUILD)/man/%)
$(BUILD)/man/loopbeam%: mk/man.awk $(TOOLS:%=$(BIN)/%) $(BIN)/loopbeam $(PIPELINES:%=pipelines/%) $(wildcard pipelines/lib/*)
	@mkdir -p $(@D)
	@$(BIN)/loopbeam $(patsubst -%,%,$(basename $*)) --help >$@.txt
	awk -v page=$(basename $(@F)) -v version=$(VERSION) -v commands='$(TOOLS) $(PIPELINES)' -f $< $@.txt >$@.part && $(PUBLISH)

install: all man
	install -D -m 755 -t "$$INSTALL_ROOT/libexec/loopbeam/bin" $(TOOLS:%=$(BIN)/%) $(BIN)/loopbeam
	install -D -m 755 -t "$$INSTALL_ROOT/libexec/loopbeam/pipelines" $(PIPELINES:%=pipelines/%)
	install -D -m 644 -t "$$INSTALL_ROOT/libexec/loopbeam/pipelines/lib" pipelines/lib/*
	install -D -m 644 -t "$$INSTALL_ROOT/libexec/loopbeam/pipelines/gnuplot" pipelines/gnuplot/*
	install -D -m 644 -t "$$INSTALL_ROOT/share/man/man1" $(PAGES:%=$(BUILD)/man/%)
	install -D -m 644 -t "$$INSTALL_ROOT/share/doc/loopbeam" README.md
	install -D -m 644 -t "$$INSTALL_ROOT/share/doc/loopbeam/docs" docs/*.*
	install -D -m 644 -t "$$INSTALL_ROOT/share/doc/loopbeam/docs/tutorial" docs/tutorial/*.png
	install -D -m 644 -t "$$INSTALL_ROOT/share/doc/loopbeam/examples" examples/*.*
	install -D -m 644 src/completion.bash "$$INSTALL_ROOT/share/bash-completion/completions/loopbeam"
	install -D -m 644 -t "$$INSTALL_ROOT/include" lib/loopbeam.h
	install -D -m 644 -t "$$INSTALL_LIB" $(LIBRARY)
	install -m 644 $(SHARED) "$$INSTALL_LIB/$(SONAME)"
	ln -sf $(SONAME) "$$INSTALL_LIB/libloopbeam.so"
	install -d "$$INSTALL_ROOT/bin" "$$INSTALL_LIB/pkgconfig"
	ln -sf ../libexec/loopbeam/bin/loopbeam "$$INSTALL_ROOT/bin/loopbeam"
	{ printf 'prefix=%s\nlibdir=%s\n' "$$FINAL_ROOT" "$$FINAL_LIB" | sed 's/[ "#'\'']/\\&/g'; \
	  sed 's/@VERSION@/$(VERSION)/; s/@MODULES@/$(MODULES)/' mk/loopbeam.pc.in; \
	} >$(BUILD)/loopbeam.pc
	install -m 644 $(BUILD)/loopbeam.pc "$$INSTALL_LIB/pkgconfig"

uninstall:
	rm -rf "$$INSTALL_ROOT/libexec/loopbeam" "$$INSTALL_ROOT/share/doc/loopbeam"
	rm -f "$$INSTALL_ROOT/bin/loopbeam" "$$INSTALL_ROOT/include/loopbeam.h" "$$INSTALL_ROOT/share/bash-completion/completions/loopbeam" \
	    "$$INSTALL_LIB/libloopbeam.a" "$$INSTALL_LIB/libloopbeam.so" "$$INSTALL_LIB/$(SONAME)" \
	    "$$INSTALL_LIB/pkgconfig/loopbeam.pc" $(PAGES:%="$$INSTALL_ROOT/share/man/man1/%")

# The tarball holds the last commit.
RELEASE := loopbeam-$(VERSION)
dist:
	@mkdir -p dist
	git archive --prefix=$(RELEASE)/ -o dist/$(RELEASE).tar.gz HEAD

deb: dist
	rm -rf dist/$(RELEASE)
	tar -C dist -xf dist/$(RELEASE).tar.gz
	cd dist/$(RELEASE) && env -u MAKEFLAGS -u MAKELEVEL -u PREFIX -u LIBDIR dpkg-buildpackage --build=binary --no-sign
	rm -rf dist/$(RELEASE)
