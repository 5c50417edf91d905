// A density field as nodes of box splines, on two lattices. A table is twice where the eight nodes around a live one are
// listed, plus 1 for the finer lattice. A node has 64 shorts of the coarser one, and then its eight blocks of the finer.
int skf_corner_at(ivec3 at, int bit) { return ((at.x >> bit) & 1) + 2 * ((at.y >> bit) & 1) + 4 * ((at.z >> bit) & 1); }

float skf_coefficient(int table, ivec3 corner) {
  int finer = table & 1;
  ivec3 held = corner + 1 + 3 * finer;
  int node = skf_nodes + 40 * skf_int((table >> 1) + skf_corner_at(held, 2 + finer));
  int index = 16 * (held.z & 3) + 4 * (held.y & 3) + (held.x & 3);
  if (finer == 0) return float(skf_short(node, index));
  int block = skf_int(node + 32 + skf_corner_at(held, 2));
  uint mask = skf_word(skf_masks + 2 * block + (index >> 5)), bit = 1u << (index & 31);
  int before = skf_ones(mask & (bit - 1u)) + (index >> 5) * skf_ones(skf_word(skf_masks + 2 * block));
  return (mask & bit) != 0u ? float(skf_short(skf_finest, skf_int(skf_firsts + block) + before)) : 0.0;
}

// The gradient in xyz, and the density in w, in the source's coordinates and units.
vec4 skf_density_and_gradient(vec3 p) {
  p -= skf_origin;
  vec3 place = clamp(skf_along_x * p.x + skf_along_y * p.y + skf_along_z * p.z, -8192.0, 8192.0);
  ivec3 cell = ivec3(floor(place)) + skf_middle, node = (cell >> 3) - skf_first_node;
  int key = (node.z << 20) + (node.y << 10) + node.x, rank = 0;
  for (int left = skf_live; left > 1; left -= left >> 1) rank += skf_int(skf_keys + rank + (left >> 1)) <= key ? left >> 1 : 0;
  vec4 jet = vec4(0.0, 0.0, 0.0, 0.0);
  if (skf_live > 0 && ((node.x | node.y | node.z) >> 10) == 0 && skf_int(skf_keys + rank) == key) {
    for (int finer = 0; finer < 2; ++finer) {
      float cells = 0.5 + 0.5 * float(finer);
      int table = 2 * (skf_arounds + 8 * rank) + finer;
      jet += skf_blend(table, (cell & 7) >> (1 - finer), fract(cells * place)) * vec4(cells, cells, cells, 1.0);
    }
  }
  float excess = jet.w * skf_quantum - skf_floor;
  if (excess <= 0.0) return vec4(0.0, 0.0, 0.0, 0.0);
  vec3 slope = vec3(dot(skf_along_x, jet.xyz), dot(skf_along_y, jet.xyz), dot(skf_along_z, jet.xyz));
  return skf_peak * pow(excess, skf_power) * vec4(slope * (skf_quantum * skf_power / excess), 1.0);
}

float skf_density(vec3 p) { return skf_density_and_gradient(p).w; }
