// Prints the errors that Khronos's validator finds in each of the GLB files given.
const fs = require("fs");
const validator = require("gltf-validator");

(async () => {
  for (const file of process.argv.slice(2)) {
    const report = await validator.validateBytes(new Uint8Array(fs.readFileSync(file)));
    for (const { severity, code, pointer } of report.issues.messages) {
      if (severity === 0) console.log(`${file}: ${code} at ${pointer}`);
    }
  }
})();
