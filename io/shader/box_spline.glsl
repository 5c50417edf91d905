// The quintic box spline of the body-centred cubic lattice. A jet is a gradient in xyz, and its value in w.
float skf_coefficient(int table, ivec3 corner);

float skf_bend(int table, ivec3 at, ivec3 across) {
  return skf_coefficient(table, at) - 2.0 * skf_coefficient(table, at + across) + skf_coefficient(table, at + 2 * across);
}

// What the cell's diagonal gains by passing through a face, with `own` of its length to go.
vec4 skf_crossing(int table, ivec3 at, ivec3 across, ivec3 u, ivec3 v, float own, vec2 place) {
  float corner = skf_bend(table, at, across);
  float alongU = skf_bend(table, at + u, across) - corner, alongV = skf_bend(table, at + v, across) - corner;
  float twist = skf_bend(table, at + u + v, across) - corner - alongU - alongV;
  float slopeU = alongU + twist * place.y, slopeV = alongV + twist * place.x;
  float middle = corner + alongV * place.y + slopeU * place.x, square = own * own, weight = square * own / 6.0;
  float slope = 0.5 * (square * (middle + twist * square / 12.0) - weight * (slopeU + slopeV));
  return vec4(vec3(across) * slope + weight * (vec3(u) * slopeU + vec3(v) * slopeV), weight * (middle + twist * square / 20.0));
}

// The jet at the fractions f of the cell whose lowest vertex is `corner`.
vec4 skf_blend(int table, ivec3 corner, vec3 f) {
  ivec3 a = ivec3(1, 0, 0), b = ivec3(0, 1, 0), c = ivec3(0, 0, 1), held;
  float origin = skf_coefficient(table, corner), last = skf_coefficient(table, corner + b + c);
  vec3 d = vec3(skf_coefficient(table, corner + a), skf_coefficient(table, corner + b), skf_coefficient(table, corner + c)) - origin;
  float xy = skf_coefficient(table, corner + a + b) - origin - d.x - d.y;
  float xz = skf_coefficient(table, corner + a + c) - origin - d.x - d.z, yz = last - origin - d.y - d.z;
  float xyz = skf_coefficient(table, corner + 1) - last - d.x - xy - xz;
  vec3 twists = vec3(yz, xz, xy) + xyz * f;
  vec3 slopes = d + vec3(xz * f.z + twists.z * f.y, yz * f.z + twists.z * f.x, yz * f.y + twists.y * f.x);
  float value = origin + d.z * f.z + (d.y + yz * f.z) * f.y + slopes.x * f.x + (twists.x + twists.y + twists.z) / 6.0;
  if (f.y > f.x) { f = f.yxz; held = a; a = b; b = held; }
  if (f.z > f.y) { f = f.xzy; held = b; b = c; c = held; }
  if (f.y > f.x) { f = f.yxz; held = a; a = b; b = held; }
  vec4 jet = vec4(slopes + xyz / 6.0, value);
  // The three faces ahead, in falling order of their fractions, and then those behind, which are the same in a mirror.
  // As a loop, it compiles many times sooner.
  for (int face = 0; face < 6; ++face) {
    if (face == 3) { corner += 1; held = a; a = -c; b = -b; c = -held; f = 1.0 - f.zyx; }
    int rank = face < 3 ? face : face - 3;
    vec3 parts = rank == 0 ? vec3(f.x, f.yz + 1.0) : rank == 1 ? vec3(f.yx, f.z + 1.0) : f.zxy;
    jet += skf_crossing(table, corner + min(rank, 1) * a + (rank >> 1) * b, rank == 0 ? a : rank == 1 ? b : c,
                        rank == 0 ? b : a, rank == 2 ? b : c, parts.x, parts.yz - 0.5 * parts.x);
  }
  return jet;
}

float skf_arch(float span, float a, float b, float slopes) { return span * span * span * (a * b + slopes * span * span / 20.0); }

// Of one vertex, at this offset from it in cells.
float skf_weight(vec3 at) {
  float highXy = max(at.x, at.y), lowXy = min(at.x, at.y), highZ = max(at.z, 0.0), lowZ = min(at.z, 0.0);
  float second = max(min(highXy, highZ), max(lowXy, lowZ)), third = min(min(highXy, highZ), max(lowXy, lowZ));
  float top = max(highXy, highZ) - second, bottom = third - min(lowXy, lowZ);
  float p = max(top, bottom), q = second - third, r = min(top, bottom), whole = 2.0 - p - q - r;
  float upper = max(1.0 - q - r, 0.0), lower = max(1.0 - p - q, 0.0), both = max(whole - 1.0, 0.0), past = max(p - 1.0, 0.0);
  float kinks = skf_arch(upper, 1.0 - p + upper / 2.0, r + upper / 2.0, -1.0) +
                skf_arch(lower, 1.0 - r + lower / 2.0, p + lower / 2.0, -1.0) +
                skf_arch(both, q + r + both / 2.0, r + both / 2.0, 1.0) + skf_arch(both, q + p + both / 2.0, p + both / 2.0, 1.0) +
                skf_arch(past, 1.0 - q - past / 2.0, 1.0 - q - r - past / 2.0, 1.0);
  return whole > 0.0 ? (skf_arch(whole, p + whole / 2.0, r + whole / 2.0, -1.0) - 2.0 * kinks) / 6.0 : 0.0;
}
