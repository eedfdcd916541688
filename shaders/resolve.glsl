// What the passes that end in an image share: each output pixel stands for a block of G-buffer samples.
// Constants: SUPERSAMPLE. Variants: FLOAT_OUTPUT, ENCODE_SRGB, TRANSPARENT, POWER.

uniform sampler2D uOcclusion;
uniform float uPower;
uniform vec3 uBackground;

const int kSamples = SUPERSAMPLE * SUPERSAMPLE;

// The target's rows run from the top, as a file's do.
ivec2 samplePixel(int index) {
  ivec2 corner = ivec2(gl_FragCoord.xy) * SUPERSAMPLE;
  return ivec2(corner.x, uFrameSize.y - SUPERSAMPLE - corner.y) + ivec2(index % SUPERSAMPLE, index / SUPERSAMPLE);
}

float visibilityAt(ivec2 pixel) {
  float visibility = clamp(texelFetch(uOcclusion, pixel, 0).r, 0.0, 1.0);
#ifdef POWER
  if (visibility > 0.0 && visibility < 1.0) visibility = pow(visibility, uPower);
#endif
  return visibility;
}

// PNG stores colours without their alpha multiplied in; EXR stores them with it.
vec4 storedAlpha(vec4 premultiplied) {
#if defined(TRANSPARENT) && !defined(FLOAT_OUTPUT)
  return vec4(premultiplied.rgb / max(premultiplied.a, 1e-6), premultiplied.a);
#else
  return premultiplied;
#endif
}

// Puts the background behind a premultiplied linear colour, and encodes it. sRGB framebuffers are avoided: their
// rounding differs between CPU vendors.
vec4 finishColour(vec4 colour) {
#ifndef TRANSPARENT
  colour = vec4(colour.rgb + uBackground * (1.0 - colour.a), 1.0);
#endif
  colour = storedAlpha(colour);
#ifdef ENCODE_SRGB
  vec3 curved = 1.055 * pow(max(colour.rgb, 1e-6), vec3(1.0 / 2.4)) - 0.055;
  colour.rgb = mix(curved, colour.rgb * 12.92, lessThanEqual(colour.rgb, vec3(0.0031308)));
#endif
  return colour;
}
