// The camera and the backdrop. The model's code follows, and then that of its sort, which defines `trace`.
precision highp float;
precision highp int;
uniform highp usampler2D words;
uniform highp sampler3D cells;
#define SKF_WORD(at) texelFetch(words, ivec2((at) & (WORDS_ACROSS - 1), (at) / WORDS_ACROSS), 0).x

uniform vec3 eye, right, up, forward;
uniform vec3 box;                // its longest side is 1
uniform vec3 keptLow, keptHigh;  // what the slice leaves of it
uniform vec3 cutNormal;          // out of that, or zero
uniform vec2 pixels;
uniform float focal, pass;
out vec4 result;

float largest(vec3 v) { return max(v.x, max(v.y, v.z)); }

// From 0 to 1. The passes of one pixel are evenly spread, and so are neighbouring pixels.
float noise(float seed) {
  return fract(52.9829189 * fract(dot(gl_FragCoord.xy + 17.0 * seed, vec2(0.06711056, 0.00583715))) + 0.618034 * pass);
}

// Where a ray enters the kept box, and where it leaves.
vec2 crossKept(vec3 origin, vec3 direction) {
  vec3 inverse = 1.0 / mix(direction, vec3(1e-20), equal(direction, vec3(0)));
  vec3 one = (keptLow - origin) * inverse, other = (keptHigh - origin) * inverse;
  return vec2(max(0.0, largest(min(one, other))), -largest(-max(one, other)));
}

// Premultiplied linear light.
vec4 trace(vec3 start, vec3 direction, float limit);

void main() {
  vec2 place = gl_FragCoord.xy + fract(pass * vec2(0.754878, 0.56984) + 0.5) - 0.5 - pixels / 2.0;
  vec3 direction = normalize(forward * focal + right * place.x + up * place.y);
  vec2 span = crossKept(eye, direction);
  vec4 seen = span.x < span.y ? trace(eye + direction * span.x, direction, span.y - span.x) : vec4(0);
  vec3 light = seen.rgb + (1.0 - seen.a) * vec3(0.045, 0.055, 0.075) * (0.25 + 0.75 * gl_FragCoord.y / pixels.y);
  vec3 encoded = mix(1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055, 12.92 * light, lessThan(light, vec3(0.0031308)));
  result = vec4(encoded, 1);
}
