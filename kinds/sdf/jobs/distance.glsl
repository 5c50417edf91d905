// The signed distance, negative inside, in the source's coordinates and units.
float skf_distance(vec3 p) { return skf_unit_jet((p - skf_origin) / skf_scale, false).w * skf_scale; }

// Its gradient in xyz, and the distance in w.
vec4 skf_distance_and_gradient(vec3 p) {
  vec4 jet = skf_unit_jet((p - skf_origin) / skf_scale, true);
  return vec4(jet.xyz, jet.w * skf_scale);
}
