packages:
  - packages/*

# These ship their binaries as optional dependencies, so their install scripts need not run.
allowBuilds:
  '@parcel/watcher': false
  '@swc/core': false
  esbuild: false
  unrs-resolver: false
