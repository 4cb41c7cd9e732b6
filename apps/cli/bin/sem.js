#!/usr/bin/env node
import { main } from "../dist/main.js";

// Setting the code, rather than calling exit, lets a pipe take all of the output first.
process.exitCode = await main(process.argv.slice(2));
