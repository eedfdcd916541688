#version 330 core
#extension GL_GOOGLE_include_directive : require

// Deferred Blinn-Phong lighting, in which occlusion scales the ambient term and nothing else.
// lib/render/shading/lighting.cpp and point_light-inl.h are the SIMD version.
//
// Macros with values: LIGHTS (the number of point lights).
// Optional macros: OCCLUSION (apply occlusion), SPLIT (but only in the right half), GROUND (there is a ground plane).

#include "gbuffer.glsl"
#include "resolve.glsl"

#if LIGHTS > 0
uniform vec4 uLightPlaces[LIGHTS];  // The view-space position (xyz) and the range (w).
uniform vec4 uLightColours[LIGHTS];  // The colour (rgb) and the strength of the specular highlight (a).
#endif
uniform float uAmbient;
uniform float uShininess;
uniform vec2 uAttenuation;  // The linear and quadratic coefficients.
uniform vec4 uGround;  // The ground's view-space centre (xyz), and the distance at which it has faded out (w).

out vec4 oColour;

vec3 directLight(vec3 position, vec3 normal, vec3 albedo) {
  vec3 sum = vec3(0.0);
#if LIGHTS > 0
  vec3 toEye = towardEye(position);
  for (int i = 0; i < LIGHTS; ++i) {
    vec3 toLight = uLightPlaces[i].xyz - position;
    float lightDistance = max(length(toLight), 1e-20);
    toLight *= 1.0 / lightDistance;
    vec3 halfway = toLight + toEye;
    float nDotH = dot(normal, halfway) * inversesqrt(max(dot(halfway, halfway), 1e-20));
    float specular = nDotH > 0.0 ? pow(min(nDotH, 1.0), uShininess) : 0.0;
    bool isOutOfRange = lightDistance > uLightPlaces[i].w;
    float attenuation =
        isOutOfRange ? 0.0 : 1.0 / (1.0 + lightDistance * (uAttenuation.x + lightDistance * uAttenuation.y));
    float nDotL = max(dot(normal, toLight), 0.0);
    sum += uLightColours[i].rgb * (albedo * nDotL + specular * uLightColours[i].a) * attenuation;
  }
#endif
  return sum;
}

// Returns the linear colour of one G-buffer sample, with premultiplied alpha.
vec4 shadeSample(ivec2 pixel) {
  float depth = depthAt(pixel);
  if (isBackground(depth)) return vec4(0.0);
  float visibility = 1.0;
#ifdef OCCLUSION
  visibility = visibilityAt(pixel);
#endif
#ifdef SPLIT
  if (int(gl_FragCoord.x) < uFrameSize.x / SUPERSAMPLE / 2) visibility = 1.0;
#endif
  vec3 position = positionAt(pixel, depth);
  vec4 albedo = albedoAt(pixel);
  vec4 colour = vec4(uAmbient * albedo.rgb * visibility + directLight(position, normalAt(pixel), albedo.rgb), 1.0);
  bool isUnlit = abs(albedo.a - 0.5) < 0.25;
  if (isUnlit) colour.rgb = albedo.rgb;
#ifndef FLOAT_OUTPUT
  colour = min(colour, 1.0);  // Clamp before averaging, or an edge in strong light would be jagged.
#endif
#ifdef GROUND
  bool isGround = albedo.a < 0.25;
  if (isGround) {
#ifdef TRANSPARENT
    colour = vec4(0.0, 0.0, 0.0, 1.0 - visibility);  // The ground shows only its occlusion, as a shadow catcher.
#endif
    // The ground fades into the background, as in groundCoverage() of lib/render/frame/view.h.
    float fade = 1.0 - smoothstep(0.2, 1.0, distance(position, uGround.xyz) / uGround.w);
    colour *= fade * fade;
  }
#endif
  return colour;
}

void main() {
  vec4 sum = vec4(0.0);
  for (int i = 0; i < kSamples; ++i) sum += shadeSample(samplePixel(i));
  oColour = finishColour(sum / float(kSamples));
}
