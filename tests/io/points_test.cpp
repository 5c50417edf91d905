#include "core/file/bytes.hpp"
#include "io/points/point_file.hpp"
#include "tests/support/files.hpp"

namespace skewfield::testing {
namespace {

using namespace io;
const std::vector<double> kPoints{1.5, -2, 3, 4, 5.25, 6};

TEST(Points, CsvInTheWaysThatPeopleSaveIt) {
  for (const char* text :
       {"1.5,-2,3\n4,5.25,6", "\xef\xbb\xbfx,y,z\r\n1.5, -2, 3\r\n\r\n4, 5.25, 6\r\n", "1,5;-2;3\n4;5,25;6\n",
        "1.5\t-2\t3\n4\t5.25\t6\n", "# x y z\n1.5  -2 3\n4 5.25 6e0\n", "sep=;\n1,5;-2;3\n4;5,25;6\n",
        "\"id\",\"Z\",\"Y\",\"X\"\n0,3,-2,1.5\n1,\"6\",5.25,4\n", ",0,1,2\n0,1.5,-2,3\n1,4,5.25,6\n",
        "P[x],P[y],P[z],name\n1.5,-2,3,a\n4,5.25,6,\n", "1.5,-2,3,\n4,5.25,6,\n,,,\n", "1,5 -2 3\n4 5,25 6\n"}) {
    EXPECT_EQ(parseCsv(text).numbers, kPoints) << text;
  }
}

TEST(Points, AnAmbiguousCsvIsRefused) {
  EXPECT_THAT([] { parseCsv("0,1,2,3\n"); }, failsWith("4 columns"));
  EXPECT_THAT([] { parseCsv("id,x,y\n0,1,2\n"); }, failsWith("not all three"));
  EXPECT_THAT([] { parseCsv("1,2,3\n1,5,2,5,3,5\n"); }, failsWith("line 2"));
  EXPECT_THAT([] { parseCsv("1,2,3\n1,,3\n"); }, failsWith("line 2"));
  EXPECT_THAT([] { parseCsv("1,two,3\n"); }, failsWith("two"));
}

TEST(Points, RaysHaveThreeMoreColumns) {
  const Table table{std::vector<std::string>(6), {1.5, -2, 3, 0, 0, 1, 4, 5.25, 6, -1, 0, 0}};
  for (const PointList& rays :
       {parseNpy(encodeNpy(table, true), Rows::rays()), parseCsv("1,5;-2;3;0;0;1\n4;5,25;6;-1;0;0", Rows::rays()),
        parseCsv(",0,1,2,3,4,5\n0,1.5,-2,3,0,0,1\n1,4,5.25,6,-1,0,0", Rows::rays()),
        parseCsv("N.x,N.y,N.z,P.x,P.y,P.z\n0,0,1,1.5,-2,3\n-1,0,0,4,5.25,6", Rows::rays())}) {
    EXPECT_EQ(rays.numbers, table.numbers);
  }
  EXPECT_THAT([] { parseCsv("1,2,3\n", Rows::rays()); }, failsWith("six"));
  EXPECT_THAT([] { parseCsv("a,b,c,x,y,z\n1,2,3,4,5,6\n", Rows::rays()); }, failsWith("dx"));
  EXPECT_THAT(
      [] {
        parseNpy(encodeNpy({{"x", "y", "z"}, {1, 2, 3, 4, 5, 6}}, true), Rows::rays());
      },
      failsWith("n by 6"));
}

TEST(Points, AWholeTableKeepsItsNamesAndNotItsRowNumbers) {
  for (const char* text : {"1.5,-2,3\n4,5.25,6", "0,1,2\n1.5,-2,3\n4,5.25,6", ",0,1,2\n0,1.5,-2,3\n1,4,5.25,6",
                           "\"\";\"a\";\"b\";\"c\"\n\"1\";1,5;-2;3\n\"2\";4;5,25;6\n", "a b c\n1.5 -2 3\n4 5.25 6"}) {
    const PointList table = parseCsv(text, Rows::whole());
    EXPECT_EQ(table.numbers, kPoints) << text;
    EXPECT_EQ(table.width, 3);
    EXPECT_EQ(table.names,
              (std::strchr(text, 'a') ? std::vector<std::string>{"a", "b", "c"} : std::vector<std::string>{}));
  }
  EXPECT_THAT(parseCsv("x1 (mm),400,410\n1,2,3", Rows::whole()).names, ::testing::ElementsAre("x1(mm)", "400", "410"));
  using ::testing::IsNan;
  EXPECT_THAT(parseCsv("a,b,c\n1,,3\n4,NA,\n", Rows::whole()).numbers,
              ::testing::ElementsAre(1, IsNan(), 3, 4, IsNan(), IsNan()));
  EXPECT_THAT([] { parseCsv("a,b,c\n1,2\n", Rows::whole()); }, failsWith("line 2"));
}

TEST(Points, OtherAxesAreFoundByNameOrByCount) {
  const Rows axes{{"T", "t"}};
  const std::vector<double> row{1, 2};
  for (const char* text : {"1,2", "t,out,T\n2,9,1", "one,two\n1,2", ",0,1\n0,1,2"})
    EXPECT_EQ(parseCsv(text, axes).numbers, row) << text;
  EXPECT_EQ(parseCsv("PHI,Theta (deg)\n2,1", {{"theta", "phi"}}).numbers, row);
  EXPECT_THAT([&] { parseCsv("1,2,3", axes); }, failsWith("give 2, or a header that names T, t"));
  EXPECT_THAT([] { parseCsv("phi,r\n2,1", {{"theta", "phi"}}); }, failsWith("not all"));
}

std::string npy(const std::string& header, const std::vector<double>& numbers) {
  ByteWriter writer;
  writer.putBytes({"\x93NUMPY\1\0", 8});
  writer.put(static_cast<uint16_t>(header.size()));
  writer.putBytes(header);
  for (const double number : numbers) writer.put(number);
  return writer.bytes();
}

TEST(Points, NpyInEitherOrderAndPrecision) {
  const Table table{{"x", "y", "z"}, {1.5, -2, 3, 4, 5.25, 6}};
  for (const bool single : {false, true}) {
    const PointList list = parseNpy(encodeNpy(table, single));
    EXPECT_EQ(list.numbers, kPoints);
    EXPECT_EQ(list.singlePrecision, single);
  }
  EXPECT_EQ(
      parseNpy(npy("{'descr': '<f8', 'fortran_order': True, 'shape': (2, 3), }", {1.5, 4, -2, 5.25, 3, 6})).numbers,
      kPoints);
}

TEST(Points, ABadNpyIsRefusedBeforeItsMemoryIsTaken) {
  const auto parsing = [](const std::string& type, const std::string& shape) {
    return [=] {
      parseNpy(npy("{'descr': '" + type + "', 'fortran_order': False, 'shape': (" + shape + ")}", {1, 2, 3, 4, 5, 6}));
    };
  };
  EXPECT_THAT(parsing("<f8", "3, 2"), failsWith("n by 3"));
  EXPECT_THAT(parsing("<f8", "9000000000000000000, 3"), failsWith("cut short"));
  EXPECT_THAT(parsing("|O", "2, 3"), failsWith("float32 or float64"));
}

}  // namespace
}  // namespace skewfield::testing
