#version 330 core
#extension GL_GOOGLE_include_directive : require

// Occlusion from slices through the line of sight (Jimenez et al., "Practical Realtime Strategies for Accurate
// Indirect Occlusion", 2016), with a bitmask of hidden sectors in place of one horizon (Therrien et al., "Screen
// Space Indirect Lighting with Visibility Bitmask", 2023). The sectors here hold equal shares of the
// cosine-weighted hemisphere, not equal angles, so counting bits integrates it.
// A step sees three solid stretches along its line of sight, so hidden geometry occludes too.
// Constants: SLICES, STEPS, NOISE_SIZE.

#include "gbuffer.glsl"

uniform sampler2D uJitter;
uniform sampler2D uSolid0;  // From gtao_solids.frag.
uniform sampler2D uSolid1;
uniform sampler2D uSolid2;
uniform float uRadius;

out float oVisibility;

const float kPi = 3.14159265;

// Steps crowd toward the pixel: this share of their spacing is even, and the rest grows with the distance.
// Tuned on scenes/room.obj, shapes.obj and knot.obj.
const float kEvenness = 0.25;

struct Surface {
  vec2 place;  // On screen.
  vec3 position;
  vec3 normal;
  vec3 facet;  // The triangle's own normal. What lies below either plane does not occlude.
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

// A neighbouring pixel's line of sight, as the surface sees it. Places on it count from its closest point.
struct Sight {
  vec2 placeOfDepth;  // Scale and offset.
  float halfChord;    // Of the part within the radius.
  float missSquared;
  vec2 towardEye;  // The component of the closest point, and of the direction.
  vec2 alongNormal;
  vec2 alongFacet;
};

Sight sightThrough(ivec2 pixel, Surface surface) {
  vec3 eye = positionAt(pixel, 0.0);
  vec3 perDepth = vec3(positionAt(pixel, 1.0).xy - eye.xy, -1.0);
  float stretch = length(perDepth);
  vec3 away = perDepth / stretch;
  float eyePlace = dot(eye - surface.position, away);
  vec3 closest = eye - surface.position - away * eyePlace;
  float missSquared = dot(closest, closest);
  return Sight(vec2(stretch, eyePlace), sqrt(max(uRadius * uRadius - missSquared, 0.0)), missSquared + 1e-30,
               vec2(dot(closest, surface.toEye), dot(away, surface.toEye)),
               vec2(dot(closest, surface.normal) - surface.noise, dot(away, surface.normal)),
               vec2(dot(closest, surface.facet) - surface.noise, dot(away, surface.facet)));
}

// A half slice, with the tilt scaled so that its whole weight is 1.
struct Slice {
  vec2 tilt;
  float horizon;
};

// The sectors that a solid stretch of a line of sight hides, given its start and end depth.
uint sectorsBehind(vec2 solid, Sight sight, float halfWidth, Slice slice) {
  vec2 places = clamp(solid * sight.placeOfDepth.x + sight.placeOfDepth.y, -sight.halfChord, sight.halfChord);
  // The sample stands for the whole width between two steps; else light would leak through every surface.
  vec2 widened = 1.0 + vec2(halfWidth, -halfWidth) * sign(places);
  vec2 perDistance = inversesqrt(sight.missSquared * widened * widened + places * places);
  vec2 cosines = max((sight.towardEye.x * widened + places * sight.towardEye.y) * perDistance, slice.horizon);
  // Snapping to a pixel moves the line out of the slice, so the surface's own plane could seem to rise.
  vec2 heights = vec2(sight.alongNormal.x + places.x * sight.alongNormal.y, sight.alongFacet.x + places.x * sight.alongFacet.y);
  bool rises = places.x < places.y && min(heights.x, heights.y) * perDistance.x > 0.02;
  uint sectors = bitsBelow(weightDownTo(cosines.y, slice.tilt)) & ~bitsBelow(weightDownTo(cosines.x, slice.tilt));
  return rises ? sectors : 0u;
}

// The hidden weight and the whole weight of the half slice toward `direction`.
vec2 march(Surface surface, vec3 direction, float shift) {
  vec2 tilt = vec2(max(dot(surface.normal, surface.toEye), 1e-3), dot(surface.normal, direction));
  float horizon = -tilt.y * inversesqrt(dot(tilt, tilt));
  float whole = max(weightDownTo(horizon, tilt), 1e-6);
  Slice slice = Slice(tilt / whole, horizon);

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
    float along = mix(first, 1.0, share * mix(kEvenness, 1.0, share));
    float spacing = (1.0 - first) * mix(kEvenness, 1.0, 2.0 * share) / float(STEPS);
    float halfWidth = min(0.5 * spacing / along, 0.9);
    ivec2 pixel = ivec2(floor(surface.place + reach * along));
    Sight sight = sightThrough(pixel, surface);
    hidden |= sectorsBehind(texelFetch(uSolid0, pixel + uGuard, 0).rg, sight, halfWidth, slice);
    hidden |= sectorsBehind(texelFetch(uSolid1, pixel + uGuard, 0).rg, sight, halfWidth, slice);
    hidden |= sectorsBehind(texelFetch(uSolid2, pixel + uGuard, 0).rg, sight, halfWidth, slice);
  }
  return whole * vec2(countBits(hidden) / 31.0, 1.0);
}

// The slope along one axis, from the side on which the surface runs on the straightest.
vec3 slopeAt(ivec2 pixel, vec3 position, ivec2 axis) {
  ivec2 low = ivec2(-uGuard);
  ivec2 high = uFrameSize - 1 + uGuard;
  vec3 slope = vec3(axis, 0.0);
  float leastBend = 1e16;
  for (int side = -1; side <= 1; side += 2) {
    ivec2 near = clamp(pixel + side * axis, low, high);
    float bend = abs(depthAt(clamp(pixel + 2 * side * axis, low, high)) - 2.0 * depthAt(near) - position.z);
    if (near != pixel && bend < leastBend) {
      leastBend = bend;
      slope = normalize(positionAt(near, depthAt(near)) - position) * float(side);
    }
  }
  return slope;
}

// A sliver too thin to measure keeps its shading normal.
vec3 facetAt(ivec2 pixel, vec3 position) {
  vec3 facet = normalize(cross(slopeAt(pixel, position, ivec2(1, 0)), slopeAt(pixel, position, ivec2(0, 1))));
  return dot(facet, normalAt(pixel)) > 0.2 ? facet : normalAt(pixel);
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = depthAt(pixel);
  oVisibility = 1.0;
  if (isBackground(depth)) return;

  vec3 position = positionAt(pixel, depth);
  Surface surface = Surface(vec2(pixel) + 0.5, position, normalAt(pixel), facetAt(pixel, position), towardEye(position),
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
