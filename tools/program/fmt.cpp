// The compiled part of fmt, for the statically linked program: Debian has only a shared libfmt,
// which would bring the shared C++ library back in with it.
#include <fmt/format-inl.h>

namespace fmt::detail {

template thousands_sep_result<char> thousands_sep_impl<char>(locale_ref);
template char decimal_point_impl<char>(locale_ref);

}  // namespace fmt::detail
