# Both programs read what strangers send, so every build is hardened unless HARDEN=no.
HARDEN ?= yes

# Fortification needs the optimiser, and a packager's own choice of level stands.
optimised = $(filter-out -O0,$(lastword $(filter -O%,$(CFLAGS))))
fortify = $(if $(findstring _FORTIFY_SOURCE,$(CPPFLAGS) $(CFLAGS)),,\
	-U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2)

# A sanitizer makes these checks itself, and fortified calls would hide from it.
ifeq ($(HARDEN)$(findstring -fsanitize,$(CFLAGS)),yes)
PROJECT_CFLAGS += -fPIE -fstack-protector-strong $(if $(optimised),$(fortify))
LINK += -pie -Wl,-z,relro,-z,now
endif
