#version 330 core
#extension GL_GOOGLE_include_directive : require

// One axis of the separable bilateral blur, which removes the noise tile's pattern without blurring across edges.
// lib/render/occlusion/filters/blur.cpp is the SIMD version.
//
// Along the axis, the tile has NOISE_SIZE phases. Each phase except the pixel's own occurs once ahead of the pixel and
// once behind it. The blur interpolates those two taps to the pixel's position, and then averages all phases equally.
// This cancels the pattern without shifting the picture. Where an edge cuts off one tap of a pair, the other takes its
// weight, so the pattern stays cancelled right up to the edge.
//
// Macros with values: NOISE_SIZE.

#include "gbuffer.glsl"

uniform sampler2D uOcclusion;
uniform ivec2 uDirection;  // (1, 0) or (0, 1).
uniform float uPlaneTolerance;  // In pixel widths. See bilateralPlaneTolerance() in lib/render/occlusion/params.h.

out float oVisibility;

// Returns a tap's value (x), and its similarity to the surface at `position` (y), from 0 to 1. The similarity fades out
// from one to two tolerances off the tangent plane, and from 26 to 46 degrees between the normals.
vec2 tapAt(ivec2 wanted, vec3 position, vec3 normal, float inverseTolerance) {
  ivec2 tap = clamp(wanted, ivec2(0), uFrameSize - 1);
  float depth = depthAt(tap);
  float planeWeight = clamp(2.0 - abs(dot(positionAt(tap, depth) - position, normal)) * inverseTolerance, 0.0, 1.0);
  float normalWeight = clamp(dot(normalAt(tap), normal) * 5.0 - 3.5, 0.0, 1.0);
  float similarity = tap == wanted && !isBackground(depth) ? planeWeight * normalWeight : 0.0;
  return vec2(texelFetch(uOcclusion, tap, 0).r, similarity);
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = depthAt(pixel);
  oVisibility = 1.0;
  if (isBackground(depth)) return;

  vec3 position = positionAt(pixel, depth);
  vec3 normal = normalAt(pixel);
  float inverseTolerance = 1.0 / (uPlaneTolerance * pixelWidthAt(depth));
  float value = texelFetch(uOcclusion, pixel, 0).r;

  // Summing differences from the pixel's own value keeps an unoccluded surface at exactly 1.
  float deltaSum = 0.0;
  float weightSum = 1.0;
  for (int phase = 1; phase < NOISE_SIZE; ++phase) {
    vec2 ahead = tapAt(pixel + uDirection * phase, position, normal, inverseTolerance);
    vec2 behind = tapAt(pixel + uDirection * (phase - NOISE_SIZE), position, normal, inverseTolerance);
    vec2 pairWeights = vec2(ahead.y * float(NOISE_SIZE - phase), behind.y * float(phase));
    float weight = max(ahead.y, behind.y);
    deltaSum += weight * dot(pairWeights, vec2(ahead.x, behind.x) - value) / max(pairWeights.x + pairWeights.y, 1e-6);
    weightSum += weight;
  }
  oVisibility = value + deltaSum / weightSum;
}
