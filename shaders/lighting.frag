#version 330 core
#extension GL_GOOGLE_include_directive : require

// Deferred Blinn-Phong, in which occlusion scales the ambient term and nothing else.
// lib/render/shading/lighting.cpp and point_light-inl.h are its twins.
// Constants: LIGHTS. Variants: OCCLUSION, SPLIT, GROUND.

#include "gbuffer.glsl"
#include "resolve.glsl"

#if LIGHTS > 0
uniform vec4 uLightPlaces[LIGHTS];  // Position, then range.
uniform vec4 uLightColours[LIGHTS];  // Colour, then the strength of the highlight.
#endif
uniform float uAmbient;
uniform float uShininess;
uniform vec2 uAttenuation;
uniform vec4 uGround;  // Centre, then the distance at which it has faded out.

out vec4 oColour;

vec3 directLight(vec3 position, vec3 normal, vec3 albedo) {
  vec3 sum = vec3(0.0);
#if LIGHTS > 0
  vec3 toEye = towardEye(position);
  for (int i = 0; i < LIGHTS; ++i) {
    vec3 toLight = uLightPlaces[i].xyz - position;
    float span = max(length(toLight), 1e-20);
    toLight *= 1.0 / span;
    vec3 halfway = toLight + toEye;
    float alignment = dot(normal, halfway) * inversesqrt(max(dot(halfway, halfway), 1e-20));
    float highlight = alignment > 0.0 ? pow(min(alignment, 1.0), uShininess) : 0.0;
    float falloff = span > uLightPlaces[i].w ? 0.0 : 1.0 / (1.0 + span * (uAttenuation.x + span * uAttenuation.y));
    sum += uLightColours[i].rgb * (albedo * max(dot(normal, toLight), 0.0) + highlight * uLightColours[i].a) * falloff;
  }
#endif
  return sum;
}

// With alpha multiplied in.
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
  if (abs(albedo.a - 0.5) < 0.25) colour.rgb = albedo.rgb;
#ifndef FLOAT_OUTPUT
  colour = min(colour, 1.0);  // Before averaging, or an edge in strong light would be jagged.
#endif
#ifdef GROUND
  if (albedo.a < 0.25) {
#ifdef TRANSPARENT
    colour = vec4(0.0, 0.0, 0.0, 1.0 - visibility);
#endif
    float presence = 1.0 - smoothstep(0.2, 1.0, distance(position, uGround.xyz) / uGround.w);
    colour *= presence * presence;
  }
#endif
  return colour;
}

void main() {
  vec4 sum = vec4(0.0);
  for (int i = 0; i < kSamples; ++i) sum += shadeSample(samplePixel(i));
  oColour = finishColour(sum / float(kSamples));
}
