#version 330 core
#extension GL_GOOGLE_include_directive : require

// Writes the occlusion, or one channel of the G-buffer, as an unlit image.
//
// Optional macros: OCCLUSION, SHOW_ALBEDO or SHOW_NORMAL chooses the channel. With none of them, the shader writes the
// view-space position transformed by uViewToOutput, which gives the depth and position passes.

#include "gbuffer.glsl"
#include "resolve.glsl"

uniform mat4 uViewToOutput;

out vec4 oValue;

float meanVisibility() {
  float sum = 0.0;
  for (int i = 0; i < kSamples; ++i) sum += visibilityAt(samplePixel(i));
  return sum / float(kSamples);
}

// Returns the output pixel's mean albedo or normal, premultiplied by its coverage, which is in alpha.
vec4 meanOverCovered() {
  vec4 sum = vec4(0.0);
  for (int i = 0; i < kSamples; ++i) {
    ivec2 pixel = samplePixel(i);
#if defined(SHOW_ALBEDO)
    vec3 value = albedoAt(pixel).rgb;
#elif defined(FLOAT_OUTPUT)
    vec3 value = normalAt(pixel);
#else
    vec3 value = normalAt(pixel) * 0.5 + 0.5;
#endif
    if (!isBackground(depthAt(pixel))) sum += vec4(value, 1.0);
  }
  return sum / float(kSamples);
}

// Returns the mean position of the output pixel's samples on the nearest surface. A mean across a depth edge would be a
// point in mid-air.
vec4 nearestPosition() {
  float nearest = depthAt(samplePixel(0));
  for (int i = 1; i < kSamples; ++i) nearest = min(nearest, depthAt(samplePixel(i)));
  if (isBackground(nearest)) return vec4(0.0);
  const float kMaxDepthSpread = 8.0;  // In output pixel widths. A sample further back is on another surface.
  float farthest = nearest + kMaxDepthSpread * float(SUPERSAMPLE) * pixelWidthAt(nearest);
  vec4 sum = vec4(0.0);
  for (int i = 0; i < kSamples; ++i) {
    float depth = depthAt(samplePixel(i));
    if (depth <= farthest) sum += vec4(positionAt(samplePixel(i), depth), 1.0);
  }
  return vec4((uViewToOutput * vec4(sum.xyz / sum.w, 1.0)).xyz, 1.0);
}

void main() {
#if defined(OCCLUSION)
  oValue = vec4(meanVisibility());
#elif defined(SHOW_ALBEDO)
  oValue = finishColour(meanOverCovered());
#elif defined(SHOW_NORMAL)
  oValue = storedAlpha(meanOverCovered());
#else
  oValue = nearestPosition();
#endif
}
