#include <random>

#include "frontends/ksasm/isa/isa.h"
#include "support/scratch_folder.h"
#include "tests/ksasm/programs.h"

namespace quintet::ksasm {
namespace {

using namespace std::string_literals;

Error refusal(std::string_view source, Options options = {}, const Limits& limits = {}) {
  try {
    load(source, std::move(options), limits);
  } catch (const Error& error) {
    return error;
  }
  ADD_FAILURE() << "assembled: " << source.substr(0, 200);
  return {ErrorKind::Usage, ""};
}

std::string repeated(std::string_view text, size_t times) {
  std::string result;
  while (times-- > 0) result += text;
  return result;
}

TEST(KsasmAssembler, GivesTheseBytes) {
  const std::pair<const char*, std::string> kCases[] = {
      {"", ""},
      {R"(:u8 "é\t" 0B11 0X1f 256 1)", "\xC3\xA9\t\x03\x1F\0\x01"s},
      {":u8 $(1, 2)*3 7*0 @1 9", "\1\x09\1\2\1\2"},
      {":u8 1 \\  \n 2", "\1\2"},
      {":i16 $(-7/2) $(2*3+1) $(~0* 2)", "\xFD\xFF\7\0\xFE\xFF"s},
      {":u8 $(1e999) $(1e-999 + 1) $(0 - 1.9)", "\xFF\1\xFF"},
      {":f64 $(0/0)", "\0\0\0\0\0\0\xF8\xFF"s},
      {":f64 18446744073709551616", "\0\0\0\0\0\0\xF0\x43"s},
      {"a: a: :u8 1 b: @1 b: b", "\1\1"},
      {"@16777216 top: @0 :i32 top", "\0\0\0\1"s},
      {"sub:i16*2 [5][-1], +3", "\5\0\0\xFF\x0F\xB0\x49\x1A"s},
      {"copy:u8 0, 0xFFFFFF", "\0\0\0\xFF\xFF\x1F"s},
      {"copy:u8 $(9), _\nCONST: :u8 7", "\x08\0\0\0\0\0\0\0\7"s},
      {".ifdef no { ; \" \n }\n:u8 1", "\1"},
      {".macro f(a, b) a b\n:u8 .f(1) .f(2, 3, 4) .f({5 6}, 7)", "\1\2\3\5\6\7"},
      {".macro f(a, ...r) $(r)\n:u8 .f(1, 2, (3))", "\2\3"},
      {".macro g(x) x x\n.macro f ..g\n:u8 .f()(4)", "\4\4"},
      {".macro add 5\n:u8 .add(1, 2.9)", "\3"},
      {".macro n 1\n.macro f { .macro m ..n\n }\n.f\n.macro n 2\n:u8 .m", "\1"},
      {".ns a.\n.macro m 6\n:u8 1 x: .m\n.endns\n:u8 a.x .a.m", "\1\6\1\6"},
  };
  for (const auto& [source, bytes] : kCases) EXPECT_EQ(image_of(load(source)), bytes) << source;
}

TEST(KsasmAssembler, SaysWhereAndWhy) {
  const std::pair<const char*, const char*> kCases[] = {
      {"\n  cpoy:u8 0, 0", "2:3: unknown instruction 'cpoy'; did you mean 'copy'?"},
      {"copy:i61 0, 0", "1:5: unknown type ':i61'"},
      {"loop:copy:u8 0, 0", "1:1: unknown instruction 'loop'; a label needs a space"},
      {"total: jump:u8 _, totl", "1:19: unknown label 'totl'; did you mean 'total'?"},
      {".ns a.\nx: jump:u8 _, x", "did you mean 'a.x'?"},
      {".macro twice 2\n.twise", "2:1: unknown macro '.twise'; did you mean 'twice'?"},
      {"jump _, 0", "has no type"},
      {"copy:u8 0:u8, 0", "not both"},
      {"copy:u8*9 0, 0", "a width is from 1 to 8"},
      {"copy:u8*0 0, 0", "a width is from 1 to 8"},
      {"copy:u8 0", "expected ',' and a second operand, found the end of the line"},
      {"copy:u8 _, _", "the operands must be"},
      {"copy:u8 $(1), +2", "the operands must be"},
      {"a: copy:u8 a+4, a", "'$[label+4]'"},
      {"a: copy:u8 [a]+1], +2", "expected ','"},
      {"copy:u8 0, 1048576", "must be from -1048576 to 1048575"},
      {"copy:u8 0-513, +0", "must be from -512 to 511"},
      {"copy:u8 0, $(1)", "'CONST'"},
      {"copy:u8 0, $(1,2,3,4,5,6,7,8,9)", "at most 8 values"},
      {"copy:u8 0, 0 ; why", "a comment starts with '#'"},
      {"a: :u8 0 a:", "1:10: label 'a:' is already at address 0"},
      {":u8 -1", "needs '$( )'"},
      {":u8 1e3", "is not an integer"},
      {":i64 9223372036854775808", "does not fit in i64"},
      {":u64 18446744073709551616", "does not fit in u64"},
      {":u64 0x10000000000000000", "does not fit in 64 bits"},
      {":u8 0x", "unfinished number"},
      {":u8 $(1/0)", "1:8: division by zero"},
      {":i64 $(0x8000000000000000 / -1)", "division overflows"},
      {":i16 \"a\"", "':u8'"},
      {R"(:u8 "a\q")", "1:7: the only escapes"},
      {":u8 \"a", "no closing quote"},
      {"@16777215 :i16 0", "passes the end of memory"},
      {":u8 0*99999999999999999999", "passes the end of memory"},
      {"@99999999999", "memory ends"},
      {"copy:u64 $(1), _\n@16777210 CONST:", "the constant pool passes the end"},
      {".region r 1048577", "only 1048576 bytes"},
      {"}", "closes no conditional"},
      {".if() { \n", "1:7: this '{' is never closed"},
      {".macro f(a) a\n.f(1\n)", "expected ',' or ')'"},
      {".macro f(a, a) a", "already has a parameter"},
      {".endns", "has no '.ns'"},
      {".unmacro f", "no macro 'f'"},
      {".concat(1 a)", "to start the name"},
      {".import lib", "--include"},
      {":u8 \x1b", "'\\x1b'"},
  };
  for (const auto& [source, message] : kCases) {
    const Error error = refusal(source);
    EXPECT_NE(error.message.find(message), std::string::npos) << error.message;
    EXPECT_EQ(error.kind, ErrorKind::Program) << source;
  }
}

TEST(KsasmAssembler, ShowsTheChainOfMacrosAndImports) {
  const ScratchFolder folder;
  folder.write("lib.ksasm", ".macro inner cpy:u8 0, 0\n.macro outer .inner\n\n  .outer\n");
  const Error error = refusal("\n.import lib", {{"include", folder.path("")}});
  EXPECT_EQ(error.position.file, folder.path("lib.ksasm"));
  size_t at = 0;
  for (const char* part : {"cpy:u8 0, 0", "^", "'.inner'", "lib.ksasm:2:14", "'.outer'",
                           "lib.ksasm:4:3", "imported at test.ksasm:2:9"}) {
    at = error.detail.find(part, at);
    ASSERT_NE(at, std::string::npos) << part << " in\n" << error.detail;
  }
}

TEST(KsasmAssembler, ImportsStayInTheIncludeFolders) {
  const ScratchFolder first;
  const ScratchFolder second;
  const ScratchFolder elsewhere;
  first.write("a.ksasm", ":u8 1");
  second.write("a.ksasm", ":u8 2");
  second.write("b.ksasm", ":u8 3");
  std::filesystem::create_symlink(second.path("b.ksasm"), first.path("inside.ksasm"));
  std::filesystem::create_symlink(elsewhere.write("c.ksasm", ":u8 4"), first.path("out.ksasm"));
  const Options options{{"include", first.path("")}, {"include", second.path("")}};

  EXPECT_EQ(image_of(load(".import a\n.import b\n.import inside\n.import a", options)), "\1\3\3\1");
  EXPECT_NE(refusal(".import out", options).message.find("leaves the include"), std::string::npos);
  for (const char* path : {"../c", "/c", "\"../c\"", "a/../../c"}) {
    EXPECT_EQ(refusal(".import "s + path, options).kind, ErrorKind::Program);
  }
  EXPECT_EQ(refusal("", {{"include", first.path("missing")}}).kind, ErrorKind::Usage);
}

TEST(KsasmAssembler, StopsAtEachLimitAndNamesIt) {
  const ScratchFolder folder;
  folder.write("self.ksasm", ".import self");
  std::string doubling = ".macro m0 :u8\n";
  for (int i = 1; i < 60; ++i) doubling += fmt::format(".macro m{} .m{} .m{}\n", i, i - 1, i - 1);

  const std::pair<std::string, const char*> kCases[] = {
      {".import self", "--max-macro-depth"},
      {".macro f .f\n.f", "--max-macro-depth"},
      {".macro f ..f 1\n.f", "--max-macro-depth"},
      {".macro f(g) g(g)\n.f(.f)", "--max-macro-depth"},
      {doubling + ".m59", "--max-expansion"},
      {".macro f(x) .f(x x)\n.f(a)", "--max-expansion"},
      {".macro f(x) .f(..concat(x x))\n.f(a)", "--max-expansion"},
      {".ns " + repeated("n", 100'000) + "\n" + repeated("a: ", 100), "--max-expansion"},
      {":u8 $(" + repeated("(", 100'000), "--max-nesting"},
      {":u8 $(" + repeated("-", 100'000), "--max-nesting"},
      {repeated(".label(", 100'000), "--max-nesting"},
      {repeated("@0 :u8 1*16000000\n", 100), "--max-memory"},
  };
  for (const auto& [source, option] : kCases) {
    const Error error =
        refusal(source, {{"include", folder.path("")}}, {.expanded_tokens = 100'000});
    EXPECT_EQ(error.kind, ErrorKind::Limit) << error.message;
    EXPECT_NE(error.message.find(option), std::string::npos) << error.message;
    EXPECT_LT(error.detail.size(), 2000U);
  }
}

TEST(KsasmAssembler, RaisedLimitsDoNotOverflowTheStack) {
  const Limits generous{.nesting_depth = ~u64{0}, .macro_depth = 100'000};
  for (const std::string& source :
       {":u8 $(" + repeated("(", 100'000), repeated(".label(", 100'000)}) {
    EXPECT_EQ(refusal(source, {}, generous).code, ErrorCode::InvalidProgram);
  }
  EXPECT_EQ(refusal(".macro f ..f 1\n.f", {}, generous).code, ErrorCode::MaxMacroDepth);
}

TEST(KsasmFormat, TellsSourceFromImagesWithoutAnExtension) {
  const Format& format = format_named("ksasm");
  const auto recognizes = [&](std::string_view text) {
    return format.recognizes(Source::copy_of("-", text).bytes());
  };
  EXPECT_TRUE(recognizes("# demo\n@0 main: ADD:f64*8 a, b\n"));
  EXPECT_FALSE(recognizes("SET x, 1\nadd x, 2 # copy:u8\n"));
  EXPECT_EQ(image_of(load(":u8 7", {}, {}, "-")), "\7");
  EXPECT_EQ(image_of(load("\0:u8 7"s, {}, {}, "-")), "\0:u8 7"s);
  EXPECT_THROW(load_image(std::string(kMemoryBytes + 1, 'x')), Error);
}

void expect_listing_assembles_back(const runtime::LoadedProgram& loaded) {
  StringOutput listing;
  loaded.program->disassemble(listing);
  EXPECT_TRUE(image_of(load(listing.text)) == image_of(loaded)) << listing.text.substr(0, 4000);
}

TEST(KsasmDisassembler, RandomImagesAssembleBack) {
  std::mt19937_64 random(GTEST_FLAG_GET(random_seed));
  for (int round = 0; round < 300; ++round) {
    std::string image;
    for (u64 i = random() % 40; i > 0; --i) {
      Instruction in = Instruction::decode(random());
      in.operation = static_cast<Operation>(random() % 61);
      if (random() % 2 == 0) {  // into the image, and often into the middle of an instruction
        in.base %= 200;
        in.offset_b %= 40;
      }
      const u64 word = in.encode();
      image.append(reinterpret_cast<const char*>(&word), sizeof word);
    }
    image.append(random() % 40, '\0').append(random() % 3, '#');
    expect_listing_assembles_back(load_image(image));
  }
}

TEST(KsasmDisassembler, SourcesAssembleBackWithTheirLabels) {
  const std::string corpus = QUINTET_SOURCE_DIR "/tests/corpus/ksasm";
  int listed = 0;
  for (const auto& file : std::filesystem::directory_iterator(corpus)) {
    if (file.path().extension() != ".ksasm" || file.path().stem().string().starts_with("err_asm")) {
      continue;
    }
    expect_listing_assembles_back(runtime::LoadedProgram::load(format_named("ksasm"),
                                                               Source::open(file.path(), 1 << 20),
                                                               {{"include", corpus + "/include"}}));
    ++listed;
  }
  EXPECT_GT(listed, 40);
  expect_listing_assembles_back(
      load("a: copy:u8 $[b+1], c\n@3 b: neg:i16 b+1, +2\n@16777208 c: jump:u8 _, a\nend:"));
}

}  // namespace
}  // namespace quintet::ksasm
