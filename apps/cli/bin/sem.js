#!/usr/bin/env node
const { main } = require("./load.cjs").loadCommand();

// Setting the code, rather than calling exit, lets a pipe take all of the output first.
main(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
