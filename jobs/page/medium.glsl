// Smoke and fire, lit as `render` lights them; or, with GLOWS, matter that has its own light.
uniform float extinction, flame, fullCell;

const float DARKEST = 0.004;  // less light than this is under one level of the picture
const float SHADOW_STEPS = 10.0;

vec4 cellAt(vec3 p) { return textureLod(cells, p / box, 0.0); }
float valueOf(float root) { return fullCell * root * root; }

// In steps that lengthen, from a cell to the whole way out.
float depthToward(vec3 p, vec3 sun, float cell, float jitter) {
  float growth = pow(1.0 + max(0.0, crossKept(p, sun).y) / cell, 1.0 / SHADOW_STEPS), reach = cell, sum = 0.0;
  for (float turn = 0.0; turn < SHADOW_STEPS; ++turn, reach *= growth) {
    float span = reach * (growth - 1.0);
    sum += span * valueOf(cellAt(p + sun * (reach - cell + span * jitter)).x);
  }
  return sum * extinction;
}

vec4 trace(vec3 start, vec3 direction, float limit) {
  const vec3 SUN = vec3(1, 0.94, 0.84), SKY = vec3(0.07, 0.09, 0.13);
  float cell = box.x / float(textureSize(cells, 0).x), stride = 0.7 * cell, clear = 1.0, jitter = noise(1.0);
  vec3 sun = normalize(0.8 * up - 0.7 * right - 0.45 * forward), light = vec3(0);
  for (float along = stride * noise(0.0); along < limit && clear > DARKEST; along += stride) {
    vec3 p = start + direction * along;
    vec4 found = cellAt(p);
#ifdef GLOWS
    float stopped = clear * (1.0 - exp(-extinction * stride * valueOf(found.w)));
    light += stopped * pow(found.rgb, vec3(2.2));
#else
    float heat = valueOf(found.y), glow = flame * stride * heat * heat;
    light += clear * glow * vec3(1, 0.06 + 0.36 * heat * heat, 0.07 * heat * heat * heat);
    clear *= exp(-0.6 * glow);
    if (found.x == 0.0) continue;
    // The slower falls stand in for light that has scattered many times. A fire's smoke is sooty.
    vec3 falls = exp(-depthToward(p, sun, cell, jitter = fract(jitter + 0.618034)) * vec3(1, 0.25, 0.0625));
    float stopped = clear * (1.0 - exp(-extinction * stride * valueOf(found.x)));
    light += stopped * (SUN * dot(falls, vec3(0.45, 0.27, 0.13)) + SKY) * (flame > 0.0 ? 0.4 : 1.0);
#endif
    clear -= stopped;
  }
  return vec4(light, 1.0 - clear);
}
