#include <gtest/gtest.h>
#include <sys/stat.h>

#include <algorithm>

#include "support/cpu.h"
#include "support/error.h"
#include "support/memory.h"
#include "support/output_file.h"
#include "support/printable.h"
#include "support/scratch_folder.h"
#include "support/utf8.h"

namespace quintet {
namespace {

using namespace std::string_literals;

TEST(Utf8, EveryCharacterSurvivesARoundTrip) {
  for (char32_t code = 0; code <= 0x10ffff; code += code < 0x11000 ? 1 : 257) {
    std::string text;
    append_utf8(text, code);
    const Character decoded = decode_utf8(text);
    const bool surrogate = code >= 0xd800 && code < 0xe000;
    ASSERT_EQ(decoded.size, surrogate ? 0 : text.size());
    ASSERT_EQ(decoded.code, surrogate ? 0 : code);
  }
}

TEST(Utf8, RefusesMalformedBytes) {
  for (const char* bytes :
       {"\x80", "\xc3", "\xc3(", "\xc0\x80", "\xe0\x9f\xbf", "\xe2\x82", "\xf0\x8f\xbf\xbf",
        "\xf4\x90\x80\x80", "\xf8\x88\x80\x80\x80", "\xff"}) {
    EXPECT_EQ(decode_utf8(bytes).size, 0) << printable(bytes);
  }
}

TEST(Printable, SpellsOutWhatATerminalWouldObey) {
  EXPECT_EQ(printable("caf\xc3\xa9\tok\n"), "caf\xc3\xa9\tok\n");
  EXPECT_EQ(printable("\x1b[2J\r\a\x7f\0"s), "\\x1b[2J\\x0d\\x07\\x7f\\x00");
  EXPECT_EQ(printable("\xc2\x9b[2J"), "\\xc2\\x9b[2J");
  EXPECT_EQ(printable("\xe9t\xe9"), "\\xe9t\\xe9");
}

TEST(OutputFile, ReplacesAnEarlierFileOnlyOnCommit) {
  const ScratchFolder folder;
  const std::string path = folder.write("image", "earlier");
  const std::string content(200'000, 'x');
  OutputFile(path).write(content);
  EXPECT_EQ(folder.read("image"), "earlier");
  EXPECT_EQ(folder.file_count(), 1);

  OutputFile file(path);
  file.write(content);
  EXPECT_EQ(folder.read("image"), "earlier");
  file.commit();
  EXPECT_EQ(folder.read("image"), content);
  EXPECT_EQ(folder.file_count(), 1);
}

TEST(OutputFile, WritesZerosAnywhere) {
  const ScratchFolder folder;
  for (const size_t count : {0, 1, 4095, 4096, 100'000}) {
    OutputFile file(folder.path("image"));
    file.write_zeros(count);
    file.write("middle");
    file.write_zeros(count);
    file.commit();
    const std::string zeros(count, '\0');
    EXPECT_TRUE(folder.read("image") == std::string(zeros).append("middle").append(zeros)) << count;
  }
}

TEST(OutputFile, KeepsLinksAndPermissions) {
  const ScratchFolder folder;
  chmod(folder.write("image", "earlier").c_str(), 0640);
  std::filesystem::create_symlink("image", folder.path("link"));
  OutputFile file(folder.path("link"));
  file.write("later");
  file.commit();
  EXPECT_TRUE(std::filesystem::is_symlink(folder.path("link")));
  EXPECT_EQ(folder.read("image"), "later");
  EXPECT_EQ(std::filesystem::status(folder.path("image")).permissions(),
            std::filesystem::perms{0640});
}

TEST(OutputFile, RefusesPathsThatCannotBeWritten) {
  const ScratchFolder folder;
  const std::string input = folder.write("input", "");
  for (const std::string& path :
       {folder.path("absent/image"), folder.path(""), input + "/x", ""s}) {
    EXPECT_THROW(OutputFile{path}, Error) << path;
    EXPECT_THROW(check_output_path(path, input), Error) << path;
  }
  EXPECT_THROW(check_output_path(folder.path("./input"), input), Error);
  EXPECT_NO_THROW(check_output_path(folder.path("image"), input));
  EXPECT_EQ(folder.file_count(), 1);
}

TEST(OutputFile, ReportsAFullDevice) {
  OutputFile file("/dev/full");
  file.write("x");
  EXPECT_THROW(file.commit(), Error);
}

TEST(ZeroedBuffer, IsZeroAndAlignedAtEverySize) {
  for (const size_t size : {1, 100, 65'535, 65'536, 3'000'000}) {
    const ZeroedBuffer buffer(size);
    EXPECT_EQ(reinterpret_cast<uintptr_t>(buffer.data()) % 64, 0);
    EXPECT_EQ(std::count(buffer.data(), buffer.data() + size, 0), size);
    std::fill_n(buffer.data(), size, 0xff);
  }
}

TEST(Cpu, ParsesTheNamesThatItGives) {
  for (const Cpu& cpu : Cpu::available()) EXPECT_EQ(Cpu::parse(cpu.name()), cpu);
  EXPECT_EQ(Cpu::parse("native"), Cpu::host());
  EXPECT_THROW(Cpu::parse("baseline+vaes"), Error);
}

}  // namespace
}  // namespace quintet
