PACKAGE = nfstrace-tools
VERSION := $(shell sed -n 's/^.define TOOLKIT_VERSION "\(.*\)"$$/\1/p' common/version.h)

dist:
	@mkdir -p $(BUILD)
	@scripts/packaging/dist $(BUILD)/$(PACKAGE)-$(VERSION).tar.gz

# The package has a build of its own, so that no object made with other flags gets into it.
DEB_BUILD = $(BUILD)/deb
deb:
	@rm -rf $(DEB_BUILD)/debian
	@$(MAKE) $(QUIET_PARALLEL) install BUILD=$(DEB_BUILD) HARDEN=yes PREFIX=/usr \
		DESTDIR=$(DEB_BUILD)/debian/$(PACKAGE)
	@scripts/packaging/deb $(DEB_BUILD) $(VERSION) $(BUILD)

fresh-root:
	tests/fresh-root/run

.PHONY: dist deb fresh-root
