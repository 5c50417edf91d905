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

TEST(Points, TitlesTextAndEmptyColumnsAreNoPoints) {
  for (const char* text :
       {"Probe points\n\nx,y,z\n1.5,-2,3\n4,5.25,6", "Run 7,,\nDate:,2024,\n,,\nx,y,z\n1.5,-2,3\n4,5.25,6",
        "Points of run 7\n1.5,-2,3\n4,5.25,6", "2024\nz;y;x\nmm;mm;mm\n3;-2;1,5\n6;5,25;4",
        "x,y,z\n-,-,-\n1.5,-2,3\n4,5.25,6", "# z,y,x\n3,-2,1.5\n6,5.25,4",
        "# by hand\n# z y x\n3,-2,1.5\n# more\n6,5.25,4", "# x marks it\n1.5 -2 3\n4 5.25 6",
        "first,1.5,,-2,3\nsecond one,4,,5.25,6", "1.5,\u22122,3\n4,5.25,6", "a,1.5,-2,3\nb,4,5.25,6\nTotal,5.5,3.25,9",
        "note,x,y,z\n\"two\n1,2,3\nlines\",1.5,-2,3\n5\" pipe,4,5.25,6", "Probe 1\t1.5\t-2\t3\nProbe 2\t4\t5.25\t6"}) {
    EXPECT_EQ(parseCsv(text).numbers, kPoints) << text;
  }
}

TEST(Points, ARowWithNoNumberKeepsItsPlace) {
  EXPECT_EQ(parseCsv("x,y,z\n#N/A,#N/A,#N/A\nNA,NA,NA").rows(), 2);
  for (const char* row : {"#N/A,0,0", "#DIV/0!,#REF!,#NAME?", "#WERT!,0,0", "Err:502,0,0", ",,", ",0,0", "NA,0,0"}) {
    for (const char* header : {"", "x,y,z\n"}) {
      const std::vector<double> numbers = parseCsv(fmt::format("{0}{1}\n1,2,3\n{1}\n4,5,6\n", header, row)).numbers;
      ASSERT_EQ(numbers.size(), 12) << header << row;
      EXPECT_TRUE(std::isnan(numbers[0]) && numbers[3] == 1 && std::isnan(numbers[6]) && numbers[9] == 4) << row;
    }
  }
}

TEST(Points, ThousandsAreToldFromDecimalsByTheRestOfTheFile) {
  for (const char* text : {"1,234\t0.5\t7", "1.234;0,5;7", "\"1,234\",0.5,7", "1 234;0,5;7", "1'234.0;0.5;7",
                           "1.234,0;0,5;7", "1\u202f234;0,5;7"})
    EXPECT_THAT(parseCsv(text).numbers, ::testing::ElementsAre(1234, 0.5, 7)) << text;
  for (const char* text : {"1,234\t0,5\t7", "1.234;0.5;7", "1.234,0.5,7", "1,234;0,500;7"})
    EXPECT_THAT(parseCsv(text).numbers, ::testing::ElementsAre(1.234, 0.5, 7)) << text;
  for (const char* text : {"1.234,2,3", "1.234 2 3", "1,234;2;3", "1.234\t2.000\t3.000"})
    EXPECT_THAT(parseCsv(text).numbers, ::testing::ElementsAre(1.234, 2, 3)) << text;
  EXPECT_EQ(parseCsv("1.234;2;3\n1.234.567;2;3").numbers[0], 1234);
}

TEST(Points, NamesKeepTheirLettersAndNeverBecomeFormulas) {
  const std::u16string wide = u"\ufeffid,\u00b5 max,\"say \"\"hi\"\"\",empty\nA,1,2,\n";
  const PointList table = parseCsv({reinterpret_cast<const char*>(wide.data()), 2 * wide.size()}, Rows::whole());
  EXPECT_THAT(table.names, ::testing::ElementsAre("\u00b5 max", "say \"hi\""));
  EXPECT_THAT(table.leftOut, ::testing::ElementsAre("'id'", "'empty'"));
  EXPECT_THAT([&] { parseCsv({reinterpret_cast<const char*>(&wide[1]), 20}); }, failsWith("byte-order mark"));
  EXPECT_THAT(parseCsv("# a b,c\n1,2\n", Rows::whole()).names, ::testing::ElementsAre("a b", "c"));
  EXPECT_EQ(encodeCsv({{"=1+1", "@a", "-b;c", "d"}}, CsvHeader::Plain), "'=1+1,'@a,\"'-b;c\",d\n");
  EXPECT_EQ(encodeCsv({{"d"}, {1}}, parseCsv("# x,y,z\n1,2,3").header), "# d\n1\n");
}

TEST(Points, AnAmbiguousCsvIsRefused) {
  EXPECT_THAT([] { parseCsv("0,1,2,3\n"); }, failsWith("4 columns"));
  EXPECT_THAT([] { parseCsv("id,x,y\n0,1,2\n"); }, failsWith("not all three"));
  EXPECT_THAT([] { parseCsv("1,2,3\n1,5,2,5,3,5\n"); }, failsWith("line 2"));
  for (const char* text :
       {"x\ty\tz\n1,234\t2\t3\n", "1.234;2;3\n", "\"1,234\",2,3\n", "1.234;0,5;0.5\n", "1.234\t2\t3"})
    EXPECT_THAT([&] { parseCsv(text); }, failsWith("ambiguous")) << text;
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
  EXPECT_THAT(parseCsv("x1 (mm),400,410\n1,2,3", Rows::whole()).names, ::testing::ElementsAre("x1 (mm)", "400", "410"));
  using ::testing::IsNan;
  EXPECT_THAT(parseCsv("a,b,c\n1,,3\n4,NA,\n,5,6", Rows::whole()).numbers,
              ::testing::ElementsAre(1, IsNan(), 3, 4, IsNan(), IsNan(), IsNan(), 5, 6));
  EXPECT_THAT([] { parseCsv("a,b,c\n1,2\n", Rows::whole()); }, failsWith("line 2"));
  EXPECT_THAT([] { parseCsv("a,b,c\nabout 1,2,3\n4,5,6\n7,8,9", Rows::whole()); }, failsWith("line 2"));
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
