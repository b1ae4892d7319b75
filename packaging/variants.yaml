# conda-forge supplies these itself.
c_stdlib: [sysroot]
c_stdlib_version: ["2.17"]
