# The build has the layout of an installation, so the launcher finds its modules in both.
NFSLFU_DIR = share/nfstrace-tools/nfslfu
NFSLFU_MODULES = $(patsubst scripts/nfslfu/%,$(BUILD)/$(NFSLFU_DIR)/%,$(wildcard scripts/nfslfu/*.py))

all: $(BUILD)/bin/nfslfu $(NFSLFU_MODULES)

$(BUILD)/bin/nfslfu: scripts/nfslfu/launcher.in common/version.h | $(NFSLFU_MODULES)
	@mkdir -p $(@D)
	sed 's/@VERSION@/$(VERSION)/' $< >$@
	@chmod 755 $@

$(NFSLFU_MODULES): $(BUILD)/$(NFSLFU_DIR)/%: scripts/nfslfu/%
	@mkdir -p $(@D)
	@cp $< $@

install: install-nfslfu
install-nfslfu: $(BUILD)/bin/nfslfu $(NFSLFU_MODULES)
	install -D -m 755 -t $(call installed,bin) $<
	install -D -m 644 -t $(call installed,$(NFSLFU_DIR)) $(NFSLFU_MODULES)

uninstall: uninstall-nfslfu
uninstall-nfslfu:
	rm -rf $(call installed,bin/nfslfu) $(call installed,$(NFSLFU_DIR))

.PHONY: install-nfslfu uninstall-nfslfu
