#version 330 core
#extension GL_GOOGLE_include_directive : require

// Ground-truth ambient occlusion (Jimenez et al., "Practical Realtime Strategies for Accurate Indirect Occlusion",
// 2016), with a bitmask of occluded sectors in place of a single horizon (Therrien et al., "Screen Space Indirect
// Lighting with Visibility Bitmask", 2023). For each pixel:
//
//   1. Reconstruct the surface point, and a basis around its view vector.                        main()
//   2. Cut the hemisphere into slices through the view vector, and each slice into two halves.   main()
//   3. Project the normal into a half slice, and find the half slice's cosine weight.            integrateHalfSlice()
//   4. Step along the half slice on the screen.                                                  integrateHalfSlice()
//   5. At each step, mark the sectors that solid geometry on that pixel's view ray occludes.     occludedSectors()
//   6. Count the marked sectors, and average over the half slices by weight.                     main()
//
// This differs from the papers in two ways. The sectors have equal cosine-weighted solid angles instead of equal
// angles, so counting bits evaluates the integral. And each step reads three solid depth intervals instead of one
// depth, so geometry that the camera cannot see occludes too.
//
// Macros with values: SLICES, STEPS (for each half slice), NOISE_SIZE.

#include "gbuffer.glsl"

uniform sampler2D uJitter;  // A tile of offsets from 0 to 1: red for the slice angle, and green for the steps.
uniform sampler2D uSolid0;  // The start and end depths of the three nearest solid intervals, from gtao_solids.frag.
uniform sampler2D uSolid1;
uniform sampler2D uSolid2;
uniform float uRadius;

out float oVisibility;  // 1 is unoccluded, and 0 is fully occluded.

const float kPi = 3.14159265;
const float kGoldenRatioConjugate = 0.618034;
const float kSectorCount = 31.0;  // Not 32, because a shift by 32 bits is undefined.

// ---- Tuned constants ------------------------------------------------------------------------------------------------

// The distribution of the steps: 1 spaces them evenly, and 0 quadratically, crowded towards the pixel.
// Tuned on scenes/room.obj, shapes.obj and knot.obj.
const float kStepLinearity = 0.25;

// The limit on the half width that one step stands for, as a fraction of its distance from the pixel.
const float kMaxStepHalfWidth = 0.9;

// An occluder must rise above the surface's plane by an angle with at least this sine. Rounding a step to a pixel moves
// it out of the slice, so without this bias a flat surface could occlude itself.
const float kMinOccluderSine = 0.02;

// The height above the surface's plane that is put down to rounding: a fraction of a pixel's width, plus a fraction of
// the depth.
const float kHeightErrorPerPixelWidth = 0.02;
const float kHeightErrorPerDepth = 4e-6;

// The geometric normal is reconstructed from depths. If its cosine with the shading normal is no more than this, the
// surface is a sliver too thin to measure, and the shading normal is used instead.
const float kMinNormalAgreement = 0.2;

// The limit on the squared cosine of the half angle that the sphere of the radius subtends at the eye. It keeps the
// radius on the screen finite when the eye is near that sphere or inside it.
const float kMinSphereCosineSquared = 0.1;

// The limit on the cosine between the normal and the view vector, for surfaces that are seen edge-on.
const float kMinViewCosine = 1e-3;

// The steps end this many pixels inside the outer edge of the guard band.
const float kEdgeMargin = 0.25;

// ---------------------------------------------------------------------------------------------------------------------

// The point whose occlusion is being computed. Vectors are in view space.
struct Surface {
  vec2 screenPosition;  // In pixels.
  vec3 position;
  vec3 normal;           // The shading normal.
  vec3 geometricNormal;  // Geometry below the plane of either normal does not occlude.
  vec3 toEye;            // The view vector.
  float heightError;     // How far rounding can lift a neighbour off this surface's plane.
};

// One half of a slice. It runs from the view vector down to the surface's tangent plane.
struct HalfSlice {
  vec2 projectedNormal;  // As cosineWeightTo() takes it, but scaled so that the whole half slice has a weight of 1.
  float tangentCosine;   // The cosine of the angle from the view vector to the tangent plane.
};

// The view ray of a neighbouring pixel, relative to the surface point. A point on it is closest + t * direction, where
// `closest` is its nearest point to the surface point. Each of the last three members holds the components of `closest`
// and of `direction` along one axis.
struct ViewRay {
  vec2 depthToT;  // The scale and offset that turn a depth into t.
  float maxT;     // The ray is within the radius from -maxT to maxT.
  float closestDistanceSquared;
  vec2 alongView;
  vec2 alongNormal;
  vec2 alongGeometricNormal;
};

// Returns the cosine-weighted solid angle of a half slice, from the view vector down to the angle a with this cosine.
// `projectedNormal` holds the normal's components along the view vector and along the slice's direction. This is GTAO's
// inner integral, with a polynomial in cos a in place of a - sin a cos a.
float cosineWeightTo(float cosine, vec2 projectedNormal) {
  float cosineSquared = cosine * cosine;
  return projectedNormal.x * (1.0 - cosineSquared) +
         projectedNormal.y * (kPi / 2.0 - cosine * (2.0 - cosineSquared * (0.26 + 0.1692 * cosineSquared)));
}

// Returns the bitmask of the sectors that make up the first `fraction` of a half slice's weight.
uint sectorsUpTo(float fraction) {
  uint count = uint(clamp(fraction, 0.0, 1.0) * kSectorCount + 0.5);
  return (1u << count) - 1u;
}

// GLSL 3.30 has no bitCount().
float countBits(uint bits) {
  bits -= (bits >> 1) & 0x55555555u;
  bits = (bits & 0x33333333u) + ((bits >> 2) & 0x33333333u);
  return float((((bits + (bits >> 4)) & 0x0F0F0F0Fu) * 0x01010101u) >> 24);
}

ViewRay viewRayThrough(ivec2 pixel, Surface surface) {
  vec3 origin = positionAt(pixel, 0.0);
  vec3 perUnitDepth = vec3(positionAt(pixel, 1.0).xy - origin.xy, -1.0);
  float lengthPerDepth = length(perUnitDepth);
  vec3 direction = perUnitDepth / lengthPerDepth;
  float originT = dot(origin - surface.position, direction);
  vec3 closest = origin - surface.position - direction * originT;
  float distanceSquared = dot(closest, closest);

  ViewRay ray;
  ray.depthToT = vec2(lengthPerDepth, originT);
  ray.maxT = sqrt(max(uRadius * uRadius - distanceSquared, 0.0));
  ray.closestDistanceSquared = distanceSquared + 1e-30;
  ray.alongView = vec2(dot(closest, surface.toEye), dot(direction, surface.toEye));
  ray.alongNormal = vec2(dot(closest, surface.normal) - surface.heightError, dot(direction, surface.normal));
  ray.alongGeometricNormal =
      vec2(dot(closest, surface.geometricNormal) - surface.heightError, dot(direction, surface.geometricNormal));
  return ray;
}

// Step 5: returns the bitmask of the sectors that one solid interval of a view ray occludes. `depths` is the interval's
// start and end. In each vec2 below, x is for the interval's front end, and y is for its back end.
uint occludedSectors(vec2 depths, ViewRay ray, float stepHalfWidth, HalfSlice slice) {
  // Clip the interval to the radius.
  vec2 t = clamp(depths * ray.depthToT.x + ray.depthToT.y, -ray.maxT, ray.maxT);

  // Widen it to fill the gap between two steps. Otherwise light would leak through every surface.
  vec2 widening = 1.0 + vec2(stepHalfWidth, -stepHalfWidth) * sign(t);

  // Find the angle from the view vector to each end, no lower than the tangent plane.
  vec2 inverseDistance = inversesqrt(ray.closestDistanceSquared * widening * widening + t * t);
  vec2 cosines = max((ray.alongView.x * widening + t * ray.alongView.y) * inverseDistance, slice.tangentCosine);

  // The interval occludes only if some of it is within the radius, and its front end rises above the surface.
  vec2 frontHeights = vec2(ray.alongNormal.x + t.x * ray.alongNormal.y,
                           ray.alongGeometricNormal.x + t.x * ray.alongGeometricNormal.y);
  bool occludes = t.x < t.y && min(frontHeights.x, frontHeights.y) * inverseDistance.x > kMinOccluderSine;

  uint sectors = sectorsUpTo(cosineWeightTo(cosines.y, slice.projectedNormal)) &
                 ~sectorsUpTo(cosineWeightTo(cosines.x, slice.projectedNormal));
  return occludes ? sectors : 0u;
}

// Returns the vector, in pixels, that the steps of the half slice towards `direction` span on the screen.
vec2 screenExtent(Surface surface, vec3 direction) {
  float depth = -surface.position.z;
#ifdef ORTHO
  vec2 extent = direction.xy * uRadius * uFocal;
#else
  // The silhouette of the sphere of the radius is wider than the sphere's section at this depth.
  float silhouetteDistance = sqrt(max(depth * depth - uRadius * uRadius, kMinSphereCosineSquared * depth * depth));
  vec2 extent = (direction.xy + surface.position.xy * (direction.z / depth)) * (uRadius * uFocal / silhouetteDistance);
#endif
  // Steps beyond the guard band would be wasted, so shorten the extent to fit inside it.
  vec2 toEdge = vec2(uGuard) +
                mix(surface.screenPosition, vec2(uFrameSize) - surface.screenPosition, step(0.0, extent)) - kEdgeMargin;
  vec2 fractionThatFits = toEdge / max(abs(extent), 1e-6);
  return extent * min(1.0, min(fractionThatFits.x, fractionThatFits.y));
}

// Returns the occluded weight (x) and the total weight (y) of the half slice towards `direction`, which is
// perpendicular to the view vector. `stepJitter`, from 0 to 1, shifts all steps by a fraction of one step.
vec2 integrateHalfSlice(Surface surface, vec3 direction, float stepJitter) {
  // Step 3: project the normal into the slice, and integrate the cosine down to the tangent plane.
  vec2 projectedNormal = vec2(max(dot(surface.normal, surface.toEye), kMinViewCosine), dot(surface.normal, direction));
  float tangentCosine = -projectedNormal.y * inversesqrt(dot(projectedNormal, projectedNormal));
  float totalWeight = max(cosineWeightTo(tangentCosine, projectedNormal), 1e-6);
  HalfSlice slice = HalfSlice(projectedNormal / totalWeight, tangentCosine);

  // Step 4: walk from one pixel away out to the radius. Distances are fractions of the extent.
  vec2 extent = screenExtent(surface, direction);
  float minDistance = min(1.0, 1.0 / max(length(extent), 1e-6));
  uint occluded = 0u;
  for (int i = 0; i < STEPS; ++i) {
    float progress = (float(i) + stepJitter) / float(STEPS);
    float stepDistance = mix(minDistance, 1.0, progress * mix(kStepLinearity, 1.0, progress));
    float stepSpacing = (1.0 - minDistance) * mix(kStepLinearity, 1.0, 2.0 * progress) / float(STEPS);
    float stepHalfWidth = min(0.5 * stepSpacing / stepDistance, kMaxStepHalfWidth);
    ivec2 pixel = ivec2(floor(surface.screenPosition + extent * stepDistance));

    ViewRay ray = viewRayThrough(pixel, surface);
    occluded |= occludedSectors(texelFetch(uSolid0, pixel + uGuard, 0).rg, ray, stepHalfWidth, slice);
    occluded |= occludedSectors(texelFetch(uSolid1, pixel + uGuard, 0).rg, ray, stepHalfWidth, slice);
    occluded |= occludedSectors(texelFetch(uSolid2, pixel + uGuard, 0).rg, ray, stepHalfWidth, slice);
  }
  return totalWeight * vec2(countBits(occluded) / kSectorCount, 1.0);
}

// Returns the surface's unit tangent along one screen axis. Of the pixel's two neighbours, it uses the one towards
// which the depth has the smaller second difference, so that it does not measure across an edge.
vec3 tangentAlong(ivec2 pixel, vec3 position, ivec2 axis) {
  ivec2 minPixel = ivec2(-uGuard);
  ivec2 maxPixel = uFrameSize - 1 + uGuard;
  vec3 tangent = vec3(axis, 0.0);
  float minCurvature = 1e16;
  for (int side = -1; side <= 1; side += 2) {
    ivec2 neighbour = clamp(pixel + side * axis, minPixel, maxPixel);
    ivec2 secondNeighbour = clamp(pixel + 2 * side * axis, minPixel, maxPixel);
    float curvature = abs(depthAt(secondNeighbour) - 2.0 * depthAt(neighbour) - position.z);
    if (neighbour != pixel && curvature < minCurvature) {
      minCurvature = curvature;
      tangent = normalize(positionAt(neighbour, depthAt(neighbour)) - position) * float(side);
    }
  }
  return tangent;
}

// Reconstructs the normal of the pixel's triangle from the depth buffer.
vec3 geometricNormalAt(ivec2 pixel, vec3 position) {
  vec3 tangentX = tangentAlong(pixel, position, ivec2(1, 0));
  vec3 tangentY = tangentAlong(pixel, position, ivec2(0, 1));
  vec3 normal = normalize(cross(tangentX, tangentY));
  return dot(normal, normalAt(pixel)) > kMinNormalAgreement ? normal : normalAt(pixel);
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float depth = depthAt(pixel);
  oVisibility = 1.0;
  if (isBackground(depth)) return;

  // Step 1: reconstruct the surface point, and a basis around its view vector.
  Surface surface;
  surface.screenPosition = vec2(pixel) + 0.5;
  surface.position = positionAt(pixel, depth);
  surface.normal = normalAt(pixel);
  surface.geometricNormal = geometricNormalAt(pixel, surface.position);
  surface.toEye = towardEye(surface.position);
  surface.heightError = kHeightErrorPerPixelWidth * pixelWidthAt(depth) + kHeightErrorPerDepth * depth;
  vec3 right = normalize(cross(vec3(0.0, 1.0, 0.0), surface.toEye));
  vec3 up = cross(surface.toEye, right);

  // Step 2: spread the half slices evenly around the view vector, with a jitter that the blur removes.
  vec2 jitter = texelFetch(uJitter, pixel % NOISE_SIZE, 0).rg;
  vec2 weights = vec2(0.0);  // Occluded, and total.
  for (int i = 0; i < 2 * SLICES; ++i) {
    float angle = (float(i) + jitter.x) * (kPi / float(SLICES));
    vec3 direction = right * cos(angle) + up * sin(angle);
    float stepJitter = fract(jitter.y + float(i) * kGoldenRatioConjugate);
    weights += integrateHalfSlice(surface, direction, stepJitter);
  }

  // Step 6: the visibility is the unoccluded fraction of the total weight.
  oVisibility = 1.0 - weights.x / weights.y;
}
