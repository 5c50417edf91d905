// Voxels in blocks of 8 a side. An entry of the table is twice where a block's values start, plus 1 if it has one for each voxel.
float skf_voxel(ivec3 at) {
  ivec3 block = at >> 3, size = ivec3(skf_blocks);
  if (min(block.x, min(block.y, block.z)) < 0 || block.x >= size.x || block.y >= size.y || block.z >= size.z) return skf_background;
  int entry = skf_int(skf_table + (block.x * size.y + block.y) * size.z + block.z);
  return skf_float(skf_values + (entry >> 1) + (entry & 1) * (64 * (at.x & 7) + 8 * (at.y & 7) + (at.z & 7)));
}

// Blended trilinearly, in the source's coordinates and units.
float skf_VALUE(vec3 p) {
  p -= skf_origin;
  vec3 place = clamp(skf_along_x * p.x + skf_along_y * p.y + skf_along_z * p.z, -1e7, 1e7), f = fract(place);
  float sum = 0.0;
  for (int corner = 0; corner < 8; ++corner) {
    ivec3 way = ivec3(corner & 1, (corner >> 1) & 1, corner >> 2);
    vec3 shares = mix(1.0 - f, f, vec3(way));
    sum += shares.x * shares.y * shares.z * skf_voxel(ivec3(floor(place)) + way);
  }
  return sum;
}

// The gradient across one voxel in xyz, and the value in w.
vec4 skf_VALUE_and_gradient(vec3 p) {
  vec2 h = vec2(0.5 * skf_voxel_size, 0.0);
  vec3 rise = vec3(skf_VALUE(p + h.xyy) - skf_VALUE(p - h.xyy), skf_VALUE(p + h.yxy) - skf_VALUE(p - h.yxy),
                   skf_VALUE(p + h.yyx) - skf_VALUE(p - h.yyx));
  return vec4(rise / skf_voxel_size, skf_VALUE(p));
}
