uint skf_word(int at) { return SKF_WORD(at); }
int skf_int(int at) { return int(skf_word(at)); }
float skf_float(int at) { return uintBitsToFloat(skf_word(at)); }
vec3 skf_vector(int at) { return vec3(skf_float(at), skf_float(at + 1), skf_float(at + 2)); }
int skf_short(int array, int index) { return (skf_int(array + (index >> 1)) << (16 - 16 * (index & 1))) >> 16; }

int skf_ones(uint bits) {
  bits -= (bits >> 1) & 0x55555555u;
  bits = (bits & 0x33333333u) + ((bits >> 2) & 0x33333333u);
  return int((((bits + (bits >> 4)) & 0x0f0f0f0fu) * 0x01010101u) >> 24);
}
