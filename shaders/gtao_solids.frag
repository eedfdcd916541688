#version 330 core

// Turns the peeled surfaces along a line of sight into solid stretches, and gives the start and end depth of the
// one numbered uIndex.
//
// The first surface leads into matter, however it is wound. So does each later one that faces the same way, and
// the others lead out. Matter that is left again at the next surface is known to be solid up to there; else it is
// taken to be uThickness deep.

uniform sampler2D uLayer0;
uniform sampler2D uLayer1;
uniform sampler2D uLayer2;
uniform sampler2D uLayer3;
uniform sampler2D uLayer4;
uniform sampler2D uLayer5;
uniform float uThickness;
uniform int uIndex;

out vec2 oSolid;

const float kBackground = 1e18;

// On the very edge of a silhouette, a line of sight enters and leaves at one depth, and rounding picks which of the two
// faces is kept. If that is the one that leads out, it faces unlike all the surfaces around it.
bool isGrazed(ivec2 pixel, float first) {
  ivec2 last = textureSize(uLayer0, 0) - 1;
  int unlike = 0;
  for (int i = 0; i < 9; ++i) {
    float other = texelFetch(uLayer0, clamp(pixel + ivec2(i % 3, i / 3) - 1, ivec2(0), last), 0).r;
    if (i == 4 || other > 0.1 * kBackground) continue;
    if (other * first > 0.0) return false;
    ++unlike;
  }
  return unlike > 0;
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float layers[7] = float[](texelFetch(uLayer0, pixel, 0).r, texelFetch(uLayer1, pixel, 0).r,
                            texelFetch(uLayer2, pixel, 0).r, texelFetch(uLayer3, pixel, 0).r,
                            texelFetch(uLayer4, pixel, 0).r, texelFetch(uLayer5, pixel, 0).r, kBackground);
  if (layers[0] < 0.0 && isGrazed(pixel, layers[0])) {
    for (int i = 0; i < 6; ++i) layers[i] = layers[i + 1];
  }
  float inward = sign(layers[0]);
  oSolid = vec2(kBackground);
  int index = -1;
  float reached = -1.0;
  for (int i = 0; i < 6; ++i) {
    float depth = abs(layers[i]);
    float next = abs(layers[i + 1]);
    bool enters = layers[i] * inward > 0.0;
    bool nextLeaves = layers[i + 1] * inward < 0.0 && next < 0.1 * kBackground;
    if (!enters && !nextLeaves) continue;
    if (depth > reached) {
      ++index;
      if (index == uIndex) oSolid.x = depth;
    }
    reached = enters && nextLeaves ? next : min(next, depth + uThickness);
    if (index == uIndex) oSolid.y = reached;
  }
}
