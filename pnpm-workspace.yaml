packages:
  - packages/*
  - apps/*

# The platform binaries of these come as optional dependencies; their install scripts are not needed.
ignoredBuiltDependencies:
  - esbuild
  - webgpu
