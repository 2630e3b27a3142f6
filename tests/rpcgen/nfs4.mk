# The NFSv4 tests share their encoders, and the code that builds a COMPOUND.
NFS4_TESTS = $(patsubst tests/rpcgen/%.c,$(BUILD)/rpcgen/%,$(wildcard tests/rpcgen/nfs4_*_test.c))
$(NFS4_TESTS): $(BUILD)/rpcgen/nfs4_xdr.o $(BUILD)/obj/tests/rpcgen/compound.o
