#include <gtest/gtest.h>

#include <cmath>

#include "frontends/json_report.h"
#include "frontends/options.h"
#include "frontends/text.h"
#include "support/printable.h"
#include "support/scratch_folder.h"

namespace quintet {
namespace {

using namespace std::string_view_literals;

Text text_of(std::string_view saved) { return Text(Source::copy_of("t", saved)); }

template <typename Action>
Error error_from(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error;
  }
  return {ErrorKind::Program, "nothing was thrown"};
}

TEST(Source, ReadsFilesOfEverySizeUpToTheLimit) {
  const ScratchFolder folder;
  for (const size_t size : {0, 1, 4096, 131'071, 131'072, 1'000'001}) {
    const std::string content(size, 'x');
    const std::string path = folder.write("file", content);
    EXPECT_TRUE(Source::open(path, size).chars() == content) << size;
    if (size == 0) continue;
    EXPECT_EQ(error_from([&] { Source::open(path, size - 1); }).kind, ErrorKind::Limit);
  }
}

TEST(Source, RefusesWhatIsNotAFiniteFile) {
  const ScratchFolder folder;
  EXPECT_EQ(error_from([&] { Source::open(folder.path("absent"), 9); }).kind, ErrorKind::Usage);
  EXPECT_EQ(error_from([&] { Source::open(folder.path(""), 9); }).kind, ErrorKind::Usage);
  EXPECT_EQ(error_from([&] { Source::open("/dev/zero", 1 << 20); }).kind, ErrorKind::Limit);
}

TEST(Source, GivesTheExtensionInLowerCase) {
  EXPECT_EQ(Source::copy_of("a.b/C.tar.PCF2", "").extension(), ".pcf2");
  EXPECT_EQ(Source::copy_of("a.b/c", "").extension(), "");
}

TEST(Text, LeavesACleanFileInPlace) {
  const Source source = Source::copy_of("t", std::string(1000, 'x') + "\n");
  EXPECT_EQ(Text(source).content().data(), source.chars().data());
}

TEST(Text, UndoesEveryWayOfSaving) {
  constexpr std::string_view kSaved[] = {
      "x y\n#\xc3\xa9",
      "x y\r\n#\xc3\xa9\r\n",
      "x y\r#\xc3\xa9\r",
      "x y\r\n#\xc3\xa9\r\n\x1a",
      "\xef\xbb\xbfx y\n#\xc3\xa9\n",
      "x y\n\xef\xbb\xbf#\xc3\xa9\n",
      "x\xc2\xa0y\n#\xc3\xa9\n",
      "x\xe2\x80\xafy\xe2\x80\x8b\n#\xc3\xa9\n",
      "x\xa0y\n#\xe9\n",
      "\xff\xfex\0 \0y\0\r\0\n\0#\0\xe9\0"sv,
      "\xfe\xff\0x\0\xa0\0y\0\n\0#\0\xe9"sv,
      "x\0 \0y\0\n\0#\0\xe9\0"sv,
      "\0x\0 \0y\0\n\0#\0\xe9"sv,
      "\xff\xfe\0\0x\0\0\0 \0\0\0y\0\0\0\n\0\0\0#\0\0\0\xe9\0\0\0"sv,
  };
  for (const std::string_view saved : kSaved) {
    EXPECT_EQ(text_of(saved).content(), "x y\n#\xc3\xa9\n") << printable(saved);
  }
}

TEST(Text, FindsAnOddByteAtEveryOffset) {
  for (size_t offset = 0; offset < 200; ++offset) {
    for (const auto& [saved, clean] : {std::pair('\r', '\n'), std::pair('\xa0', ' ')}) {
      std::string text = std::string(201, 'x') + "\n";
      text[offset] = saved;
      const Text read = text_of(text);
      text[offset] = clean;
      ASSERT_EQ(read.content(), text) << offset;
    }
  }
}

TEST(Text, KeepsWhatAStringHolds) {
  EXPECT_EQ(text_of("\"\xc2\xa0\"\xc2\xa0\"\n\xc2\xa0").content(), "\"\xc2\xa0\" \"\n \n");
  EXPECT_EQ(text_of("\"\x80\"").content(), "\"\xe2\x82\xac\"\n");
  EXPECT_EQ(text_of("\xff\xfe\x3d\xd8\x00\xde"sv).content(), "\xf0\x9f\x98\x80\n");
}

TEST(Text, MarksBrokenUtf16) {
  EXPECT_EQ(text_of("\xff\xfe\x3d\xd8x\0y"sv).content(), "\xef\xbf\xbdx\xef\xbf\xbd\n");
}

TEST(Text, PutsACaretUnderTheFault) {
  const Error error = text_of("one\r\n\t\xe9\x1b two\r\n").error(9, "wrong");
  EXPECT_EQ(error.message, "t:2:5: wrong");
  EXPECT_EQ(error.detail,
            "    2 | \t\xc3\xa9\\x1b two\n"
            "      | \t      ^\n");
}

TEST(Text, CutsALongLineAroundTheFault) {
  const std::string half(100'000, 'x');
  const std::string detail = text_of(half + "!" + half).error(half.size(), "wrong").detail;
  EXPECT_LT(detail.size(), 300);
  EXPECT_EQ(detail.find('^') - detail.find('\n') - 1, detail.find('!'));
}

TEST(Text, PlacesTheEndOnTheLastLine) {
  EXPECT_EQ(text_of("").error(0, "cut short").message, "t:1:1: cut short");
  EXPECT_EQ(text_of("a\nbc\n").error(5, "cut short").message, "t:2:3: cut short");
}

TEST(Suggestion, OffersOnlyNearMisses) {
  constexpr std::string_view kKnown[] = {"GET", "SET", "GOTO", "ENDSCRIPT"};
  constexpr std::pair<std::string_view, std::string_view> kNear[] = {
      {"set", "SET"}, {"GOOT", "GOTO"}, {"GOT0", "GOTO"}, {"end_scrpt", "ENDSCRIPT"}};
  for (const auto& [word, meant] : kNear) {
    EXPECT_EQ(suggestion(word, kKnown), fmt::format("; did you mean '{}'?", meant));
  }
  for (const char* word : {"", "x", "WAIT", "GOTO"}) {
    EXPECT_EQ(suggestion(word, std::span(kKnown).last(2)), "") << word;
  }
}

TEST(Options, ParsesNumbers) {
  EXPECT_EQ(parse_number("010"), 10);
  EXPECT_EQ(parse_number(" 0XfF\t"), 255);
  EXPECT_EQ(parse_number("18446744073709551615"), ~u64{0});
  for (const char* text : {"", " ", "0x", "-1", "1.5", "1 2", "ff", "18446744073709551616"}) {
    EXPECT_EQ(parse_number(text), std::nullopt) << text;
  }
}

TEST(Options, TakesTheLastValueAndNamesAWrongOne) {
  const Options options{{"size", "1"}, {"mode", "b"}, {"size", "2"}};
  EXPECT_EQ(options.number("size"), 2);
  EXPECT_EQ(options.all("size").size(), 2);
  EXPECT_EQ(options.choice("mode", {"a", "b"}), 1);
  EXPECT_EQ(options.choice("absent", {"a", "b"}), 0);
  EXPECT_EQ(error_from([&] {
              options.choice("size", {"a", "b"});
            }).message,
            "--size takes one of a, b, not '2'");
  EXPECT_EQ(error_from([&] { options.number("mode"); }).kind, ErrorKind::Usage);
}

TEST(JsonReport, WritesEachOutermostValueOnALine) {
  StringOutput out;
  JsonReport report(out);
  report.begin_object();
  report.key("list").begin_list();
  report.integer(-1);
  report.unsigned_integer(~u64{0});
  report.begin_object();
  report.end();
  report.real(0.1);
  report.real(NAN);
  report.end();
  report.key("flag").boolean(true);
  report.end();
  report.begin_list();
  report.text("\"\\\n\x1b\xc2\x9b\xff\xc3\xa9\0"sv);
  report.end();
  EXPECT_EQ(out.text, R"({"list":[-1,18446744073709551615,{},0.1,null],"flag":true}
["\"\\\n\u001b\u009b\ufffdé\u0000"]
)");
}

}  // namespace
}  // namespace quintet
