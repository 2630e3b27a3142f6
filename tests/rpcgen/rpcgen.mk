# Each tests/rpcgen/NAME_test.c is a cmocka program whose messages are encoded by rpcgen's routines.
# It includes "NAME.h" for each NAME.x that it uses, whether that lies here or with the system.
RPCGEN_BUILD = $(BUILD)/rpcgen
RPCGEN_TESTS = $(patsubst tests/rpcgen/%.c,$(RPCGEN_BUILD)/%,$(wildcard tests/rpcgen/*_test.c))
SYSTEM_PROTOCOLS = nfs_prot mount nlm_prot sm_inter rquota yp yppasswd
PROTOCOLS = $(SYSTEM_PROTOCOLS) $(basename $(notdir $(wildcard tests/rpcgen/*.x)))
UNITS += $(RPCGEN_TESTS)
TIDY_FLAGS += -isystem $(RPCGEN_BUILD)

vpath %.x tests/rpcgen /usr/include/rpcsvc

# rpcgen names its header after the path that it is given, so it runs beside a copy.
$(RPCGEN_BUILD)/%.h $(RPCGEN_BUILD)/%_xdr.c: %.x
	@mkdir -p $(@D)
	@rm -f $(RPCGEN_BUILD)/$*.h $(RPCGEN_BUILD)/$*_xdr.c
	@cat $< >$(RPCGEN_BUILD)/$*.x
	cd $(@D) && rpcgen -h -o $*.h $*.x && rpcgen -c -i 0 -o $*_xdr.c $*.x

$(RPCGEN_BUILD)/%_xdr.o: $(RPCGEN_BUILD)/%_xdr.c | $(PROTOCOLS:%=$(RPCGEN_BUILD)/%.h)
	$(COMPILE) -w -O0 -U_FORTIFY_SOURCE -c -o $@ $<

# The generated headers are not ours to lint, so they count as the system's.
RPCGEN_OBJECTS = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tests/rpcgen/*.c))
$(RPCGEN_OBJECTS): $(PROTOCOLS:%=$(RPCGEN_BUILD)/%.h)
$(RPCGEN_OBJECTS): PROJECT_CFLAGS += -isystem $(RPCGEN_BUILD)

$(RPCGEN_BUILD)/%_test: $(BUILD)/obj/tests/rpcgen/%_test.o $(BUILD)/obj/tests/rpcgen/harness.o \
		$(BUILD)/obj/tests/rpcgen/honest.o $(ARCHIVES)
	$(LINK) -o $@ $(filter %.o,$^) $(ARCHIVES) $(call libs,cmocka libpcap libtirpc zlib)

# The protocols reuse each other's names, so a test links only its own.
encoders = $(1:%=$(RPCGEN_BUILD)/%_xdr.o)
$(RPCGEN_BUILD)/nfs2_test: $(call encoders,nfs_prot)
$(RPCGEN_BUILD)/nfs3_test: $(call encoders,nfs3)
$(RPCGEN_BUILD)/nfsacl_test: $(call encoders,nfsacl nfs_prot nfs3)
$(RPCGEN_BUILD)/mount_test: $(call encoders,mount extensions)
$(RPCGEN_BUILD)/locking_test: $(call encoders,nlm_prot sm_inter extensions)
$(RPCGEN_BUILD)/rquota_test: $(call encoders,rquota extensions)
$(RPCGEN_BUILD)/nis_test: $(call encoders,yp yppasswd)
