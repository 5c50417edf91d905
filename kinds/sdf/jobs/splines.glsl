// A distance field as an octree of blocks of box splines, in unit coordinates.
float skf_coefficient(int table, ivec3 corner) { return skf_float(table + (corner.z * 7 + corner.y) * 7 + corner.x); }

// An entry is a block's number times 16, plus its level.
int skf_child(int entry, ivec3 cell) {
  ivec3 side = (cell >> (skf_finest + 1 - (entry & 15))) & 1;
  return (entry >> 4) * 8 + side.x + 2 * side.y + 4 * side.z;
}

// By differences, which are close since the spline is smooth.
vec3 skf_slope_of_weight(vec3 at) {
  vec2 h = vec2(1.0 / 32.0, 0.0);
  return 16.0 * vec3(skf_weight(at + h.xyy) - skf_weight(at - h.xyy), skf_weight(at + h.yxy) - skf_weight(at - h.yxy),
                     skf_weight(at + h.yyx) - skf_weight(at - h.yyx));
}

// Within the domain.
vec4 skf_inner_jet(vec3 p, bool slopes) {
  vec3 place = clamp(skf_shrink * (p - 0.5 + (p.x + p.y + p.z - 1.5) / 3.0), -1.0, 1.0);
  ivec3 cell = ivec3(floor(place * float(1 << skf_finest))) + (2 << skf_finest);
  ivec3 top = (cell >> (skf_finest + 2 - skf_top_level)) - (skf_top_side >> 1);
  int entry = skf_int(skf_top + (top.z * skf_top_side + top.y) * skf_top_side + top.x);
  for (int descent = skf_descents; descent > 0; --descent) entry = skf_int(skf_children + skf_child(entry, cell));
  int level = entry & 15;
  float cells = float(1 << level);
  // A block holds its vertices from -1.
  vec4 jet = skf_blend(skf_values + (entry >> 4) * 343, ((cell >> (skf_finest - level)) & 3) + 1, fract(place * cells));
  jet.xyz *= cells;
  // The blocks below list their few terms, with a mask of those near each cell along each axis.
  for (int number = skf_int(skf_sparse_children + skf_child(entry, cell)); number != 0;) {
    level += 1;
    cells *= 2.0;
    int block = skf_sparse + 14 * number;
    ivec3 own = (cell >> (skf_finest - level)) & 3;
    uint terms = skf_word(block + own.x) & skf_word(block + 4 + own.y) & skf_word(block + 8 + own.z);
    for (; terms != 0u; terms &= terms - 1u) {
      int term = skf_int(block + 12) + skf_ones(~terms & (terms - 1u));
      uint index = uint(skf_short(skf_term_places, term));
      vec3 gap = vec3(own + 1) + fract(place * cells) - vec3(index % 7u, index / 7u % 7u, index / 49u);
      float value = skf_float(skf_term_values + term);
      jet.w += value * skf_weight(gap);
      if (slopes) jet.xyz += value * cells * skf_slope_of_weight(gap);
    }
    uint below = skf_word(block + 13), octant = 1u << ((own.x >> 1) + (own.y & 2) + 2 * (own.z & 2));
    number = (below & octant) != 0u ? int(below >> 8) + skf_ones(below & (octant - 1u)) : 0;
  }
  return vec4(skf_shrink * (jet.xyz + (jet.x + jet.y + jet.z) / 3.0), jet.w);
}

vec3 skf_from_anchor(vec3 p) {
  vec3 best = p - skf_vector(skf_anchors);
  for (int anchor = skf_anchor_count - 1; anchor > 0; --anchor) {
    vec3 gap = p - skf_vector(skf_anchors + 3 * anchor);
    if (dot(gap, gap) < dot(best, best)) best = gap;
  }
  return best;
}

// Beyond the domain, the distance at its wall grows as the distance to a few points of the surface does.
vec4 skf_unit_jet(vec3 p, bool slopes) {
  vec3 wall = clamp(p, skf_domain_low, skf_domain_high);
  vec4 jet = skf_inner_jet(wall, slopes);
  float gap = length(p - wall), inner = skf_outside * jet.w;
  if (gap > 0.0) {
    vec3 away = skf_from_anchor(p);
    float reach = length(away), atWall = length(skf_from_anchor(wall));
    float estimate = reach + (inner - atWall) * min(1.0, atWall / reach);
    jet = skf_outside * (estimate < inner + gap ? vec4(away / reach, estimate) : vec4((p - wall) / gap, inner + gap));
  }
  return jet;
}
