#include "api/kinds.hpp"
#include "tests/support/jobs.hpp"

namespace skewfield::testing {
namespace {

Options fitOptions(const Flags& flags) { return api::parseFlags("fit", "in", nullptr, nullptr, flags).options; }

TEST(Options, AWrongValueIsRefusedByItsFlag) {
  for (const std::string word : {"--psnr=5", "--psnr=nan", "--steps=1.5", "--steps=99999999999", "--quality=best",
                                 "--max-size=3x", "--crop=1,2,3", "--crop=0,0,0,1,1,1,1", "--crop=1,0,0,0,1,1",
                                 "--frames=5-1", "--shard=1", "--shard=3/2", "--metadata=x"}) {
    EXPECT_THAT([&] { fitOptions({word}).check(); }, failsWith(word.substr(0, word.find('=')))) << word;
  }
}

TEST(Options, SizesTakeUnitsAndAnEmptyNumberIsNotGiven) {
  EXPECT_EQ(fitOptions({"--max-size", "1.5 MB"})[kMaxSize], 1500000U);
  EXPECT_EQ(fitOptions({"--max-size=64KiB"})[kMaxSize], 65536U);
  EXPECT_FALSE(fitOptions({"--psnr", ""}).has(kPsnr));
}

TEST(Options, AFingerprintFollowsValuesAndNotTheirSpelling) {
  const auto print = [](const Flags& flags) {
    Fingerprint result;
    fitOptions(flags).addToFingerprint(result, {&kTime});
    return result.value();
  };
  EXPECT_EQ(print({"--psnr=40", "--seed=1"}), print({"--seed=1", "--psnr=4e1", "--time=9"}));
  EXPECT_NE(print({"--psnr=40"}), print({"--psnr=41"}));
  EXPECT_NE(print({"--psnr=40"}), print({"--max-error=40"}));
}

TEST(Options, OneThatOnlyOtherKindsTakeIsRefused) {
  EXPECT_THAT([] { api::kindOfInput({"a.obj"}).refuseOtherOptions(Command::Fit, fitOptions({"--psnr=40"})); },
              failsWith("--psnr does not apply to a mesh, which takes --error, --max-error, --shell"));
  EXPECT_NO_THROW(api::kindOfInput({"a.png"}).refuseOtherOptions(Command::Fit, fitOptions({"--psnr=40", "--seed=1"})));
}

}  // namespace
}  // namespace skewfield::testing
