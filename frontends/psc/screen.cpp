#include "frontends/psc/screen.h"

#include <vector>

#include "support/error.h"

#ifdef QUINTET_HAVE_PNG
#include <png.h>
#endif

namespace quintet::psc {

#ifdef QUINTET_HAVE_PNG
namespace {

// Repeats the top bits below, so that full intensity stays full.
u8 widen(u32 value, u32 bits) {
  value &= low_bits(bits);
  return static_cast<u8>(value << (8 - bits) | value >> (2 * bits - 8));
}

}  // namespace

void require_png() {}

void write_png(Bytes screen, u32 zoom, Output& out) {
  png_image image{.version = PNG_IMAGE_VERSION,
                  .width = kScreenWidth * zoom,
                  .height = kScreenHeight * zoom,
                  .format = PNG_FORMAT_RGB};
  std::vector<u8> pixels;
  pixels.reserve(PNG_IMAGE_SIZE(image));
  for (u32 y = 0; y < image.height; ++y) {
    for (u32 x = 0; x < image.width; ++x) {
      const u32 index = y / zoom * kScreenWidth + x / zoom;
      const u32 colour = load_unaligned<u16>(&screen[index * sizeof(u16)]);
      pixels.insert(pixels.end(),
                    {widen(colour >> 11, 5), widen(colour >> 5, 6), widen(colour, 5)});
    }
  }

  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::vector<u8> file(size);
  // With room for the largest file, only libpng's own allocations can fail.
  if (png_image_write_to_memory(&image, file.data(), &size, 0, pixels.data(), 0, nullptr) == 0)
    throw std::bad_alloc();
  out.write_bytes({file.data(), size});
}

#else

void require_png() { fail(ErrorKind::Usage, "--screen needs libpng, which this build lacks"); }

void write_png(Bytes /*screen*/, u32 /*zoom*/, Output& /*out*/) { require_png(); }

#endif

}  // namespace quintet::psc
