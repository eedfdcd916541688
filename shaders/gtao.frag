#version 330 core
#extension GL_GOOGLE_include_directive : require

// Occlusion from slices through the line of sight (Jimenez et al., "Practical Realtime Strategies for Accurate
// Indirect Occlusion", 2016), with a bitmask of hidden sectors in place of one horizon (Therrien et al., "Screen
// Space Indirect Lighting with Visibility Bitmask", 2023). The sectors here hold equal shares of the
// cosine-weighted hemisphere, not equal angles, so counting bits integrates it.
// Constants: SLICES, STEPS, NOISE_SIZE.

#include "gbuffer.glsl"

uniform sampler2D uJitter;
uniform float uRadius;
uniform float uThickness;

out float oVisibility;

const float kPi = 3.14159265;

struct Surface {
  vec2 place;  // On screen.
  vec3 position;
  vec3 normal;
  vec3 toEye;
  float noise;  // How far rounding can lift a neighbour off this surface's plane.
};

// The cosine-weighted solid angle of a half slice, from the line of sight down to the angle with this cosine.
// `tilt` is the normal along the line of sight and along the slice. The polynomial stands for t - sin t cos t.
float weightDownTo(float cosine, vec2 tilt) {
  float square = cosine * cosine;
  return tilt.x * (1.0 - square) + tilt.y * (kPi / 2.0 - cosine * (2.0 - square * (0.26 + 0.1692 * square)));
}

uint bitsBelow(float share) {
  uint count = uint(clamp(share, 0.0, 1.0) * 31.0 + 0.5);
  return (1u << count) - 1u;
}

float countBits(uint bits) {
  bits -= (bits >> 1) & 0x55555555u;
  bits = (bits & 0x33333333u) + ((bits >> 2) & 0x33333333u);
  return float((((bits + (bits >> 4)) & 0x0F0F0F0Fu) * 0x01010101u) >> 24);
}

// The hidden weight and the whole weight of the half slice toward `direction`.
vec2 march(Surface surface, vec3 direction, float shift) {
  vec2 tilt = vec2(max(dot(surface.normal, surface.toEye), 1e-3), dot(surface.normal, direction));
  float horizon = -tilt.y * inversesqrt(dot(tilt, tilt));
  float whole = max(weightDownTo(horizon, tilt), 1e-6);

  float depth = -surface.position.z;
#ifdef ORTHO
  vec2 reach = direction.xy * uRadius * uFocal;
#else
  float rim = sqrt(max(depth * depth - uRadius * uRadius, 0.1 * depth * depth));
  vec2 reach = (direction.xy + surface.position.xy * (direction.z / depth)) * (uRadius * uFocal / rim);
#endif
  // Steps beyond the guard band would be wasted.
  vec2 room = vec2(uGuard) + mix(surface.place, vec2(uFrameSize) - surface.place, step(0.0, reach)) - 0.25;
  vec2 fits = room / max(abs(reach), 1e-6);
  reach *= min(1.0, min(fits.x, fits.y));
  float first = min(1.0, 1.0 / max(length(reach), 1e-6));

  uint hidden = 0u;
  for (int i = 0; i < STEPS; ++i) {
    float share = (float(i) + shift) / float(STEPS);
    ivec2 pixel = ivec2(floor(surface.place + reach * mix(first, 1.0, share * (0.3 + 0.7 * share))));
    float found = depthAt(pixel);
    vec3 there = positionAt(pixel, found);

    // What the pixel shows is taken to be solid for uThickness along its line of sight; of that, keep the part
    // within the radius.
    vec3 offset = there - surface.position;
    vec3 away = -towardEye(there);
    float along = dot(offset, away);
    vec3 closest = offset - away * along;
    float halfChord = sqrt(max(uRadius * uRadius - dot(closest, closest), 0.0));
    float enter = max(along, -halfChord);
    float leave = min(along + uThickness, halfChord);
    vec3 front = closest + away * enter;
    vec3 back = closest + away * leave;

    float perLength = inversesqrt(max(dot(front, front), 1e-30));
    bool rises = (dot(front, surface.normal) - surface.noise) * perLength > 0.02;
    if (!isBackground(found) && enter < leave && rises) {
      float top = weightDownTo(max(dot(front, surface.toEye) * perLength, horizon), tilt);
      float bottom = weightDownTo(max(dot(back, surface.toEye) * inversesqrt(dot(back, back)), horizon), tilt);
      hidden |= bitsBelow(bottom / whole) & ~bitsBelow(top / whole);
    }
  }
  return whole * vec2(countBits(hidden) / 31.0, 1.0);
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = depthAt(pixel);
  oVisibility = 1.0;
  if (isBackground(depth)) return;

  vec3 position = positionAt(pixel, depth);
  Surface surface = Surface(vec2(pixel) + 0.5, position, normalAt(pixel), towardEye(position),
                            0.02 * pixelWidthAt(depth) + 4e-6 * depth);
  vec3 right = normalize(cross(vec3(0.0, 1.0, 0.0), surface.toEye));
  vec3 up = cross(surface.toEye, right);
  vec2 jitter = texelFetch(uJitter, pixel % NOISE_SIZE, 0).rg;

  vec2 total = vec2(0.0);
  for (int side = 0; side < 2 * SLICES; ++side) {
    float angle = (float(side) + jitter.x) * (kPi / float(SLICES));
    total += march(surface, right * cos(angle) + up * sin(angle), fract(jitter.y + float(side) * 0.618034));
  }
  oVisibility = 1.0 - total.x / total.y;
}
