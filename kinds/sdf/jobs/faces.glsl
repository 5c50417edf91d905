// Triangles in a tree with eight lanes to a node and to a leaf, in unit coordinates. A child is a later node, the
// complement of a leaf, or 0 for none. A node has 56 words, a leaf 96, and a node's dipoles 104.
vec3 skf_lane(int at) { return vec3(skf_float(at), skf_float(at + 8), skf_float(at + 16)); }

vec3 skf_from_edge(vec3 p, vec3 edge) { return p - edge * clamp(dot(p, edge) / (dot(edge, edge) + 1e-20), 0.0, 1.0); }
vec3 skf_shorter(vec3 a, vec3 b) { return dot(a, a) < dot(b, b) ? a : b; }

// The way from a triangle to p. Its w is 1 if p lies over the triangle.
vec4 skf_from_face(int face, vec3 p) {
  vec3 a = skf_lane(face), b = skf_lane(face + 24), c = skf_lane(face + 48), normal = skf_lane(face + 72);
  float depth = min(dot(cross(b - a, p - a), normal), min(dot(cross(c - b, p - b), normal), dot(cross(a - c, p - c), normal)));
  vec3 way = skf_shorter(skf_from_edge(p - a, b - a), skf_shorter(skf_from_edge(p - b, c - b), skf_from_edge(p - c, a - c)));
  return depth > 0.0 ? vec4(normal * dot(p - a, normal), 1.0) : vec4(way, 0.0);
}

// As skf_from_face, for the nearest triangle, which is lane `slot & 7` of leaf `slot >> 3`.
vec4 skf_from_nearest(int nodes, int leaves, vec3 p, out int slot) {
  int waiting[skf_most_waiting];
  float bounds[skf_most_waiting];
  float best = 3e38;
  vec4 found = vec4(0.0, 0.0, 0.0, 0.0);
  slot = 0;
  waiting[0] = 0;
  bounds[0] = 0.0;
  for (int count = 1; count > 0;) {
    count -= 1;
    int child = waiting[count], first = count;
    if (bounds[count] >= best) continue;
    for (int lane = 0; lane < 8; ++lane) {
      if (child < 0) {
        vec4 way = skf_from_face(leaves + 96 * ~child + lane, p);
        if (dot(way.xyz, way.xyz) < best) { best = dot(way.xyz, way.xyz); found = way; slot = 8 * ~child + lane; }
      } else {
        int at = nodes + 56 * child + lane, below = skf_int(at + 48), place = count;
        vec3 gap = max(max(skf_lane(at) - p, p - skf_lane(at + 24)), 0.0);
        if (below == 0 || dot(gap, gap) >= best) continue;
        // The nearest stays on top.
        if (count > first && bounds[max(count - 1, 0)] < dot(gap, gap)) {
          place = count - 1;
          waiting[count] = waiting[place];
          bounds[count] = bounds[place];
        }
        waiting[place] = below;
        bounds[place] = dot(gap, gap);
        count += 1;
      }
    }
  }
  return found;
}

// Half the solid angle under one edge. Unlike the usual formula for a whole triangle, it holds in single precision.
float skf_edge_angle(vec3 a, vec3 edge, vec3 normal, float height) {
  vec3 b = a + edge, area = cross(a, edge);
  float product = length(a) * length(b), inner = dot(a, b);
  float opening = inner < 0.0 ? dot(area, area) / (product - inner) : product + inner;
  return atan(dot(area, normal), opening + height * (length(a) + length(b)) + 1e-30);
}

// The fast winding number of Barill and others (2018).
float skf_winding(vec3 p) {
  int waiting[skf_most_waiting];
  float sum = 0.0;
  waiting[0] = 0;
  for (int count = 1; count > 0;) {
    count -= 1;
    int child = waiting[count];
    for (int lane = 0; lane < 8; ++lane) {
      if (child < 0) {
        int face = skf_leaves + 96 * ~child + lane;
        vec3 a = skf_lane(face), b = skf_lane(face + 24), c = skf_lane(face + 48), normal = skf_lane(face + 72);
        float height = dot(a - p, normal), size = abs(height);
        float angle = skf_edge_angle(a - p, b - a, normal, size) + skf_edge_angle(b - p, c - b, normal, size) +
                      skf_edge_angle(c - p, a - c, normal, size);
        sum += height < 0.0 ? -2.0 * angle : 2.0 * angle;
      } else {
        int at = skf_dipoles + 104 * child + lane, below = skf_int(skf_nodes + 56 * child + 48 + lane);
        if (below == 0) continue;
        vec3 way = skf_lane(at) - p, moment = skf_lane(at + 48);
        float square = dot(way, way) + 1e-20, along = dot(way * way, moment) + dot(way * way.yzx, skf_lane(at + 72));
        if (square < skf_float(at + 96)) {
          waiting[count] = below;
          count += 1;
        } else {
          sum += (dot(way, skf_lane(at + 24)) + moment.x + moment.y + moment.z - 3.0 * along / square) / (square * sqrt(square));
        }
      }
    }
  }
  return sum / 12.566370614;
}

vec4 skf_unit_jet(vec3 p, bool slopes) {
  vec4 jet = vec4(0.0, 0.0, 0.0, 3e38);
  int slot;
  if (skf_faces > 0) {
    vec4 way = skf_from_nearest(skf_nodes, skf_leaves, p, slot);
    slot = min(slot, skf_faces - 1);
    vec3 normal = skf_lane(skf_leaves + 96 * (slot >> 3) + (slot & 7) + 72);
    float reach = length(way.xyz), side = dot(way.xyz, normal);
    int beside = skf_neighbours + 3 * slot;
    bool joined = min(skf_int(beside), min(skf_int(beside + 1), skf_int(beside + 2))) >= 0;
    // A face tells the side of a point over it, unless it may be buried.
    if (way.w == 0.0 || !joined || reach > skf_trusted_reach)
      side = length(p - clamp(p, vec3(0.0, 0.0, 0.0), skf_domain_high)) > 0.0 ? skf_outside : 0.5 * skf_outside - skf_winding(p);
    jet = reach > 1e-7 ? vec4(way.xyz / reach, reach) * (side < 0.0 ? -1.0 : 1.0) : vec4(normal, 0.0);
  }
  if (skf_sheet_faces > 0) {
    vec3 middle = skf_from_nearest(skf_sheet_nodes, skf_sheet_leaves, p, slot).xyz;
    if (length(middle) - skf_half_shell < jet.w) jet = vec4(middle / max(length(middle), 1e-20), length(middle) - skf_half_shell);
  }
  return jet;
}
