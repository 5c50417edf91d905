#include "kinds/volume/fit/token_tables.hpp"

#include <Eigen/Core>

#include "codec/linear/linear_codec.hpp"

namespace skewfield {
namespace {

/// What a table takes in the file, for each token that it has.
constexpr float kBitsPerLevel = 7;
/// And beside those.
constexpr float kBitsPerTable = 20;
/// What a context adds to the map if its table is not that of the one before.
constexpr float kBitsPerChange = 9;
/// A token that a cluster has not met is priced as if it had come this often.
constexpr float kUnmetCount = 0.2F;

using PerToken = Eigen::Array<float, kTokens, 1>;

struct TokenCluster {
  PerToken counts = PerToken::Zero(), bits;

  void add(const PerToken& more) {
    counts += more;
    bits = (counts.sum() / counts.max(kUnmetCount)).log2();
  }
  float bitsFor(const PerToken& other) const { return (bits * other).sum(); }
};

/// The one that codes the tokens in the fewest bits, and those bits.
std::pair<size_t, float> cheapestCluster(const std::vector<TokenCluster>& clusters, const PerToken& tokens) {
  std::pair<size_t, float> best{0, HUGE_VALF};
  for (size_t index = 0; index < clusters.size(); ++index) {
    if (const float bits = clusters[index].bitsFor(tokens); bits < best.second) best = {index, bits};
  }
  return best;
}

float bitsOfTable(const PerToken& counts) {
  return kBitsPerTable + kBitsPerLevel * static_cast<float>((counts > 0).count());
}

/// Greedily, from the commonest context down. One starts a cluster if that repays the table.
std::vector<TokenCluster> clustersOf(std::vector<PerToken> contexts) {
  std::ranges::stable_sort(contexts, std::greater<>(), [](const PerToken& tokens) { return tokens.sum(); });
  std::vector<TokenCluster> clusters;
  for (const PerToken& tokens : contexts) {
    TokenCluster alone;
    alone.add(tokens);
    const auto [nearest, bits] = cheapestCluster(clusters, tokens);
    if (clusters.size() < kMostTables && alone.bitsFor(tokens) + bitsOfTable(tokens) < bits) {
      clusters.push_back(alone);
    } else {
      clusters[nearest].add(tokens);
    }
  }
  return clusters;
}

TokenLevels levelsOf(const PerToken& counts) {
  TokenLevels levels{};
  const float most = counts.maxCoeff();
  for (int token = 0; token < kTokens; ++token) {
    if (counts[token] > 0)
      levels[token] =
          static_cast<uint8_t>(std::max(1L, kHighestLevel + std::lround(4 * std::log2(counts[token] / most))));
  }
  return levels;
}

}  // namespace

double chooseTables(const TokenCounts& counts, LinearModel& model) {
  std::vector<size_t> met;
  std::vector<PerToken> tokens;
  for (size_t context = 0; context < kCodedContexts; ++context) {
    if (counts[context] == TokenCounts::value_type{}) continue;
    met.push_back(context);
    tokens.emplace_back(Eigen::Array<uint32_t, kTokens, 1>(counts[context].data()).cast<float>());
  }
  const std::vector<TokenCluster> clusters = clustersOf(tokens);

  // Now that all are known, each context picks again. Tables are numbered as they are first used.
  std::vector<size_t> tableOfCluster(clusters.size(), SIZE_MAX);
  std::vector<TokenCluster> tables;
  model.tableOfContext.assign(kCodedContexts, 0);
  double bits = 0;
  for (size_t index = 0, latest = 0; index < met.size(); ++index) {
    const auto [cheapest, least] = cheapestCluster(clusters, tokens[index]);
    if (clusters[latest].bitsFor(tokens[index]) > least + kBitsPerChange) latest = cheapest, bits += kBitsPerChange;
    size_t& table = tableOfCluster[latest];
    if (table == SIZE_MAX) table = tables.size(), tables.emplace_back();
    tables[table].add(tokens[index]);
    std::fill(&model.tableOfContext[met[index]],
              model.tableOfContext.data() + (index + 1 < met.size() ? met[index + 1] : kCodedContexts),
              static_cast<uint8_t>(table));
  }
  model.tables.clear();
  for (const TokenCluster& table : tables) {
    model.tables.push_back(levelsOf(table.counts));
    bits += table.bitsFor(table.counts) + bitsOfTable(table.counts);
    for (int token = kFirstWideToken; token < kTokens; ++token)
      bits += static_cast<double>(table.counts[token]) * (token - kFirstWideToken + kNarrowestRawBits);
  }
  prepareTables(model);
  return bits / 8;
}

}  // namespace skewfield
