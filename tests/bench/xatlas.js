// Unwraps with xatlas for 1024x1024: node xatlas.js POINTS FACES UVS. The files are raw arrays of float32, uint32,
// and float32 for each corner.
const fs = require("fs");
const { pathToFileURL } = require("url");

(async () => {
  const watlas = await import(pathToFileURL(require.resolve("watlas")));
  await watlas.Initialize();
  const read = name => new Uint8Array(fs.readFileSync(name)).buffer;
  const points = new Float32Array(read(process.argv[2]));
  const faces = new Uint32Array(read(process.argv[3]));
  const atlas = new watlas.Atlas();
  atlas.addMesh({ indexData: faces, indexCount: faces.length, vertexPositionData: points,
                  vertexPositionStride: 12, vertexCount: points.length / 3 });
  atlas.generate({}, { bilinear: false, padding: 2, resolution: 1024 });
  const mesh = atlas.getMesh(0);
  mesh.getIndexArray(faces);
  const uvs = new Float32Array(2 * faces.length);
  faces.forEach((index, corner) => {
    const [u, v] = mesh.getVertex(index).uv;
    uvs.set([u / atlas.width, v / atlas.height], 2 * corner);
  });
  fs.writeFileSync(process.argv[4], uvs);
})();
