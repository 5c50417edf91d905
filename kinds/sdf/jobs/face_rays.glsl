// For a page, which would take far longer to march through faces than to cast a ray at them.
#define CASTS_RAYS
float castRay(vec3 origin, vec3 direction, float limit) {
  vec3 inverse = 1.0 / mix(direction, vec3(1e-20), equal(direction, vec3(0)));
  int waiting[skf_most_waiting];
  waiting[0] = 0;
  for (int count = 1; count > 0;) {
    int child = waiting[--count];
    for (int lane = 0; lane < 8; ++lane) {
      if (child < 0) {
        int face = skf_leaves + 96 * ~child + lane;
        vec3 a = skf_lane(face) - origin, b = skf_lane(face + 24) - origin, c = skf_lane(face + 48) - origin;
        vec3 normal = skf_lane(face + 72);
        // Neighbours get the same number for their edge, but for its sign, so no ray slips between them.
        vec3 sides = direction * mat3(cross(b + c, c - b), cross(c + a, a - c), cross(a + b, b - a));
        float facing = dot(direction, normal), along = dot(a, normal) / facing;
        bool within = all(lessThanEqual(sides, vec3(0))) || all(greaterThanEqual(sides, vec3(0)));
        if (within && facing != 0.0 && along >= 0.0) limit = min(limit, along);
      } else {
        int at = skf_nodes + 56 * child + lane, below = skf_int(at + 48);
        vec3 one = (skf_lane(at) - 1e-6 - origin) * inverse, other = (skf_lane(at + 24) + 1e-6 - origin) * inverse;
        if (below != 0 && max(0.0, largest(min(one, other))) <= min(limit, -largest(-max(one, other))))
          waiting[count++] = below;
      }
    }
  }
  return limit;
}
