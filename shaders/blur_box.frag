#version 330 core
#extension GL_GOOGLE_include_directive : require

// The box blur: the mean over one noise tile, without the background pixels.
// lib/render/occlusion/filters/blur.cpp is the SIMD version.
//
// Macros with values: NOISE_SIZE.

#include "gbuffer.glsl"

uniform sampler2D uOcclusion;

out float oVisibility;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec2 total = vec2(0.0);  // The sum of the values, and their count.
  for (int y = 0; y < NOISE_SIZE; ++y) {
    for (int x = 0; x < NOISE_SIZE; ++x) {
      ivec2 tap = clamp(pixel + ivec2(x, y) - NOISE_SIZE / 2, ivec2(0), uFrameSize - 1);
      if (!isBackground(depthAt(tap))) total += vec2(texelFetch(uOcclusion, tap, 0).r, 1.0);
    }
  }
  oVisibility = isBackground(depthAt(pixel)) ? 1.0 : total.x / total.y;
}
