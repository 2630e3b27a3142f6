PACKAGE = nfstrace-tools
VERSION := $(shell sed -n 's/^.define TOOLKIT_VERSION "\(.*\)"$$/\1/p' common/version.h)
