#version 330 core
#extension GL_GOOGLE_include_directive : require

// Shows one channel of the pipeline as an image.
// Variants: OCCLUSION, SHOW_ALBEDO or SHOW_NORMAL; with none of them, the position through uViewToOutput.

#include "gbuffer.glsl"
#include "resolve.glsl"

uniform mat4 uViewToOutput;

out vec4 oValue;

float meanVisibility() {
  float sum = 0.0;
  for (int i = 0; i < kSamples; ++i) sum += visibilityAt(samplePixel(i));
  return sum / float(kSamples);
}

// With the covered share as alpha, multiplied in.
vec4 meanOverModel() {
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

// Averages the nearest surface only: a mean across an edge would be a point in mid-air.
vec4 nearestPosition() {
  float nearest = depthAt(samplePixel(0));
  for (int i = 1; i < kSamples; ++i) nearest = min(nearest, depthAt(samplePixel(i)));
  if (isBackground(nearest)) return vec4(0.0);
  float farthest = nearest + 8.0 * float(SUPERSAMPLE) * pixelWidthAt(nearest);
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
  oValue = finishColour(meanOverModel());
#elif defined(SHOW_NORMAL)
  oValue = storedAlpha(meanOverModel());
#else
  oValue = nearestPosition();
#endif
}
