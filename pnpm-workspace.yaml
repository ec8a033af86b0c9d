packages:
  - packages/*

# These ship their binaries as optional dependencies, so their install scripts need not run.
allowBuilds:
  '@parcel/watcher': false
  '@swc/core': false
  esbuild: false
  koffi: false
  unrs-resolver: false

# The root depends on copies in dist/, so that npm can install it from git. Here, the real packages stand in.
overrides:
  '@keyslot/algo-dh': workspace:*
  '@keyslot/algo-dsa': workspace:*
  '@keyslot/algo-ec': workspace:*
  '@keyslot/algo-edwards': workspace:*
  '@keyslot/algo-pq': workspace:*
  '@keyslot/algo-rsa': workspace:*
  '@keyslot/cms': workspace:*
  '@keyslot/core': workspace:*
  '@keyslot/format-encrypted': workspace:*
  '@keyslot/format-openssh': workspace:*
  '@keyslot/algo-sm2': workspace:*
  '@keyslot/format-putty': workspace:*
  '@keyslot/format-jks': workspace:*
  '@keyslot/format-microsoft': workspace:*
  '@keyslot/format-cose': workspace:*
  keyslot: workspace:*
  '@keyslot/x509': workspace:*
