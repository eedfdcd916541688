#version 330 core

// Prepares the input of gtao.frag. It turns the depth-peeled surfaces along a pixel's view ray into intervals of solid
// matter, and writes the start and end depth of the interval with the index uIndex.
//
// The ray enters a solid at the first surface, whatever its winding. It also enters one at each later surface that
// faces the same way, and leaves one at the others. If an entry is followed directly by an exit, everything between
// them is solid. Otherwise the solid is assumed to be uThickness deep.

uniform sampler2D uLayer0;  // The depths of the surfaces, nearest first. A back face's depth is negated.
uniform sampler2D uLayer1;
uniform sampler2D uLayer2;
uniform sampler2D uLayer3;
uniform sampler2D uLayer4;
uniform sampler2D uLayer5;
uniform float uThickness;
uniform int uIndex;

out vec2 oSolid;

const float kBackground = 1e18;

// Returns whether the pixel's first surface faces the opposite way to those of all its neighbours. This happens exactly
// on a silhouette: the ray enters and leaves at the same depth, and rounding may keep only the exit.
bool isGrazingHit(ivec2 pixel, float firstLayer) {
  ivec2 last = textureSize(uLayer0, 0) - 1;
  int oppositeCount = 0;
  for (int i = 0; i < 9; ++i) {
    float neighbour = texelFetch(uLayer0, clamp(pixel + ivec2(i % 3, i / 3) - 1, ivec2(0), last), 0).r;
    if (i == 4 || neighbour > 0.1 * kBackground) continue;
    if (neighbour * firstLayer > 0.0) return false;
    ++oppositeCount;
  }
  return oppositeCount > 0;
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float layers[7] = float[](texelFetch(uLayer0, pixel, 0).r, texelFetch(uLayer1, pixel, 0).r,
                            texelFetch(uLayer2, pixel, 0).r, texelFetch(uLayer3, pixel, 0).r,
                            texelFetch(uLayer4, pixel, 0).r, texelFetch(uLayer5, pixel, 0).r, kBackground);
  // Drop an exit that has lost its entry.
  if (layers[0] < 0.0 && isGrazingHit(pixel, layers[0])) {
    for (int i = 0; i < 6; ++i) layers[i] = layers[i + 1];
  }
  float enteringSign = sign(layers[0]);
  oSolid = vec2(kBackground);
  int index = -1;
  float solidEnd = -1.0;  // The depth at which the latest interval ends.
  for (int i = 0; i < 6; ++i) {
    float depth = abs(layers[i]);
    float next = abs(layers[i + 1]);
    bool enters = layers[i] * enteringSign > 0.0;
    bool nextLeaves = layers[i + 1] * enteringSign < 0.0 && next < 0.1 * kBackground;
    if (!enters && !nextLeaves) continue;
    if (depth > solidEnd) {
      ++index;
      if (index == uIndex) oSolid.x = depth;
    }
    solidEnd = enters && nextLeaves ? next : min(next, depth + uThickness);
    if (index == uIndex) oSolid.y = solidEnd;
  }
}
