# The build has the layout of an installation, so the launcher finds its modules in both.
NFSLFU_MODULES = $(patsubst scripts/%,$(BUILD)/share/nfstrace-tools/%,$(wildcard scripts/nfslfu/*.py))

all: $(BUILD)/bin/nfslfu $(NFSLFU_MODULES)

$(BUILD)/bin/nfslfu: scripts/nfslfu/launcher.in common/version.h | $(NFSLFU_MODULES)
	@mkdir -p $(@D)
	sed 's/@VERSION@/$(VERSION)/' $< >$@
	@chmod 755 $@

$(NFSLFU_MODULES): $(BUILD)/share/nfstrace-tools/%: scripts/%
	@mkdir -p $(@D)
	@cp $< $@

install: install-nfslfu
install-nfslfu: $(BUILD)/bin/nfslfu $(NFSLFU_MODULES)
	install -D -m 755 -t '$(DESTDIR)$(PREFIX)/bin' $<
	install -D -m 644 -t '$(DESTDIR)$(PREFIX)/share/nfstrace-tools/nfslfu' $(NFSLFU_MODULES)

.PHONY: install-nfslfu
