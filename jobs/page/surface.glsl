// Clay, lit as `render` lights it. A slice shows the distances, as contours.
uniform float band;  // past which a distance is only a bound, or 0
uniform bool enclosed;

const int MOST_STEPS = 400;
const float HIT = 1e-4;          // well under a pixel
const float STEP_SHARE = 0.8;    // the field is only nearly a distance
const float SHADOW_BIAS = 3e-3;  // more than the field's error
const float PENUMBRA = 0.12;     // a soft shadow's width, over its length
const float CONTOUR_STEP = 0.02;

#ifdef HAS_CELLS
float distanceAt(vec3 p) { return textureLod(cells, p / box, 0.0).x; }
vec3 normalAt(vec3 p) {
  vec2 h = vec2(0.7 * box.x / float(textureSize(cells, 0).x), 0);
  return normalize(1e-9 + vec3(distanceAt(p + h.xyy) - distanceAt(p - h.xyy), distanceAt(p + h.yxy) - distanceAt(p - h.yxy),
                               distanceAt(p + h.yyx) - distanceAt(p - h.yyx)));
}
#else
float distanceAt(vec3 p) { return skf_unit_jet(p, false).w; }
vec3 normalAt(vec3 p) { return normalize(skf_unit_jet(p, true).xyz); }
#endif

bool isBound(float found) { return band > 0.0 && abs(found) > 0.9 * band; }

float pastCut(vec3 p) {
  return cutNormal == vec3(0) ? -1e3 : dot(p - mix(keptLow, keptHigh, greaterThan(cutNormal, vec3(0))), cutNormal);
}

// How far a ray goes before it meets the surface, which is `limit` or more if it does not.
float firstHit(vec3 start, vec3 direction, float limit) {
#ifdef CASTS_RAYS
  // It stops just short, so that the gradient there is that of the face that was hit.
  float along = castRay(start, direction, limit);
  return along < limit ? along - 0.1 * HIT : limit;
#else
  bool inAir = !enclosed;
  float along = 0.0;
  for (int turn = 0; turn < MOST_STEPS && along < limit; ++turn) {
    float found = distanceAt(start + direction * along);
    inAir = inAir || found > HIT;
    if (inAir && found < HIT) return along + found;
    along += max(STEP_SHARE * abs(found), 2.0 * HIT);
  }
  return limit;
#endif
}

float litShare(vec3 start, vec3 key) {
#ifdef CASTS_RAYS
  // Each pass has its own point of the lamp.
  vec3 way = normalize(key + min(pass, 1.0) * PENUMBRA * (vec3(noise(1.0), noise(2.0), noise(3.0)) - 0.5));
  float limit = crossKept(start, way).y;
  return castRay(start, way, limit) < limit ? 0.0 : 1.0;
#else
  float share = 1.0, limit = crossKept(start, key).y;
  for (float along = 0.0; along < limit && share > 0.0;) {
    float found = distanceAt(start + key * along);
    if (!isBound(found)) share = clamp(found / (PENUMBRA * along + 1e-4), 0.0, share);
    along += max(STEP_SHARE * found, 4e-3);
  }
  return smoothstep(0.0, 1.0, share);
#endif
}

vec3 clayAt(vec3 p, vec3 view) {
  const vec3 CLAY = vec3(0.78, 0.66, 0.54), KEY = vec3(0.95, 0.9, 0.82);
  const vec3 FILL = vec3(0.13, 0.17, 0.24), SKY = vec3(0.16, 0.18, 0.22);
  vec3 normal = normalAt(p), key = normalize(0.8 * up - 0.6 * right - 0.7 * forward);
  float open = 0.0;
  for (float height = 0.0115; height < 0.1; height *= 2.05) {
    float found = distanceAt(p + normal * height);
    open += 0.25 * (isBound(found) && found > 0.0 ? 1.0 : clamp(max(found, pastCut(p + normal * height)) / (0.85 * height), 0.0, 1.0));
  }
  float lit = max(0.0, dot(normal, key));
  // A room's ceiling would put all of it in shadow.
  if (lit > 0.0 && !enclosed) lit *= litShare(p + normal * SHADOW_BIAS, key);
  vec3 ambient = FILL * max(0.0, dot(normal, normalize(right - 0.3 * forward))) + SKY * (0.7 + 0.3 * dot(normal, up));
  float gloss = 0.15 * pow(max(0.0, dot(normal, normalize(key - view))), 40.0);
  return (CLAY + gloss) * KEY * lit + CLAY * ambient * (0.15 + 0.85 * open);
}

vec4 trace(vec3 start, vec3 direction, float limit) {
  vec4 cut = vec4(0);
  if (pastCut(start) > -1e-5) {
    float found = distanceAt(start), pixel = length(start - eye) / focal;
    float gap = abs(fract(found / CONTOUR_STEP + 0.5) - 0.5) * CONTOUR_STEP;
    float contour = isBound(found) ? 0.0 : 1.0 - smoothstep(0.3 * pixel, 1.1 * pixel, gap);
    if (found < 0.0 && !enclosed) return vec4(mix(vec3(0.85, 0.36, 0.12), vec3(0.3, 0.08, 0.03), max(0.7 * contour, min(0.7, -6.0 * found))), 1);
    // Those outside fade with the distance, and before they reach the walls of the box.
    float toWall = -largest(-min(start, box - start) - abs(cutNormal));
    cut = vec4(0.3, 0.55, 0.85, 1) * (0.6 * contour * exp(-16.0 * abs(found)) * smoothstep(0.0, 0.04, toWall));
  }
  float along = firstHit(start, direction, limit);
  return cut + (1.0 - cut.a) * (along < limit ? vec4(clayAt(start + direction * along, direction), 1) : vec4(0));
}
