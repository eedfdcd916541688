#version 330 core
#extension GL_GOOGLE_include_directive : require

// One direction of the edge-aware blur. lib/render/occlusion/filters/blur.cpp is its twin.
//
// Each other phase of the rotation tile occurs once ahead of the pixel and once behind it. Interpolating those
// two to the pixel, and then weighing all phases alike, cancels the tile without a shift. Where an edge cuts one
// of the two off, the other stands in, so the pattern stays cancelled right up to the edge.
// Constants: NOISE_SIZE.

#include "gbuffer.glsl"

uniform sampler2D uOcclusion;
uniform ivec2 uDirection;
uniform float uPlaneTolerance;

out float oVisibility;

// The tap's value, and how surely it lies on the same surface, from 0 to 1.
vec2 tapAt(ivec2 wanted, vec3 position, vec3 normal, float perTolerance) {
  ivec2 tap = clamp(wanted, ivec2(0), uFrameSize - 1);
  float depth = depthAt(tap);
  float onPlane = clamp(2.0 - abs(dot(positionAt(tap, depth) - position, normal)) * perTolerance, 0.0, 1.0);
  float parallel = clamp(dot(normalAt(tap), normal) * 5.0 - 3.5, 0.0, 1.0);  // From 26 to 46 degrees.
  return vec2(texelFetch(uOcclusion, tap, 0).r, tap == wanted && !isBackground(depth) ? onPlane * parallel : 0.0);
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = depthAt(pixel);
  oVisibility = 1.0;
  if (isBackground(depth)) return;

  vec3 position = positionAt(pixel, depth);
  vec3 normal = normalAt(pixel);
  float perTolerance = 1.0 / (uPlaneTolerance * pixelWidthAt(depth));
  float value = texelFetch(uOcclusion, pixel, 0).r;

  // Summing changes, not values, keeps an open surface at exactly 1.
  float change = 0.0;
  float total = 1.0;
  for (int phase = 1; phase < NOISE_SIZE; ++phase) {
    vec2 ahead = tapAt(pixel + uDirection * phase, position, normal, perTolerance);
    vec2 behind = tapAt(pixel + uDirection * (phase - NOISE_SIZE), position, normal, perTolerance);
    vec2 shares = vec2(ahead.y * float(NOISE_SIZE - phase), behind.y * float(phase));
    float weight = max(ahead.y, behind.y);
    change += weight * dot(shares, vec2(ahead.x, behind.x) - value) / max(shares.x + shares.y, 1e-6);
    total += weight;
  }
  oVisibility = value + change / total;
}
