#include "garble/curve.h"

#include <openssl/err.h>
#include <openssl/obj_mac.h>

#include "support/error.h"

namespace quintet::garble {

Curve::Curve()
    : group_(checked(EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1))),
      scratch_(checked(BN_CTX_secure_new())) {}

Scalar Curve::random_scalar(Random& random) {
  Secret<std::array<Block, 3>> wide;  // 128 spare bits hide the bias of the reduction
  random.fill(wide);
  const Bytes bytes = bytes_of(std::span<const Block>(wide));
  Scalar scalar(checked(BN_bin2bn(bytes.data(), bytes.size(), nullptr)));
  BN_set_flags(scalar.get(), BN_FLG_CONSTTIME);
  checked(BN_nnmod(scalar.get(), scalar.get(), EC_GROUP_get0_order(group()), scratch()));
  return scalar;
}

// Each hash is tried as an x coordinate, and about half of them are one.
Point Curve::hash_to_point(Block seed) {
  Sha256 sha;
  Point point = make_point();
  for (u32 attempt = 0;; ++attempt) {
    const Digest x = hash_of(sha, "quintet point", seed, attempt);
    std::array<u8, 1 + sizeof x> compressed = {POINT_CONVERSION_COMPRESSED};
    std::copy(x.begin(), x.end(), compressed.begin() + 1);
    ERR_set_mark();
    const int found =
        EC_POINT_oct2point(group(), point.get(), compressed.data(), compressed.size(), scratch());
    constexpr u32 kMostAttempts = 256;  // so many fail only if OpenSSL itself does
    if (attempt == kMostAttempts) checked(found);
    ERR_pop_to_mark();
    if (found == 1) return point;
  }
}

Point Curve::times_generator(const Scalar& scalar) {
  Point result = make_point();
  checked(EC_POINT_mul(group(), result.get(), scalar.get(), nullptr, nullptr, scratch()));
  return result;
}

Point Curve::times(const Scalar& scalar, const Point& point) {
  Point result = make_point();
  checked(EC_POINT_mul(group(), result.get(), nullptr, point.get(), scalar.get(), scratch()));
  return result;
}

Point Curve::sum(const Point& a, const Point& b) {
  Point result = make_point();
  checked(EC_POINT_add(group(), result.get(), a.get(), b.get(), scratch()));
  return result;
}

Point Curve::negated(Point point) {
  checked(EC_POINT_invert(group(), point.get(), scratch()));
  return point;
}

EncodedPoint Curve::encode(const Point& point) {
  EncodedPoint bytes{};
  checked(EC_POINT_point2oct(group(), point.get(), POINT_CONVERSION_UNCOMPRESSED, bytes.data(),
                             bytes.size(), scratch()));
  return bytes;
}

Point Curve::decode(const EncodedPoint& bytes) {
  Point point = make_point();
  if (EC_POINT_oct2point(group(), point.get(), bytes.data(), bytes.size(), scratch()) != 1) {
    fail(ErrorCode::Protocol, "the other party sent a point that is not on the curve ({})",
         take_openssl_error());
  }
  return point;
}

EncodedPoint Curve::encode_choice(const Scalar& scalar, const Point& offset, u64 choice) {
  const Point plain = times_generator(scalar);
  const Secret<EncodedPoint> for_zero = encode(plain);
  const Secret<EncodedPoint> for_one = encode(sum(plain, offset));
  return select_point(for_zero, for_one, choice);
}

EncodedPoint select_point(const EncodedPoint& for_zero, const EncodedPoint& for_one, u64 choice) {
  const auto mask = mask_from<u8>(choice);
  EncodedPoint chosen;
  for (size_t at = 0; at < chosen.size(); ++at) {
    chosen[at] = for_zero[at] ^ (mask & (for_zero[at] ^ for_one[at]));
  }
  return chosen;
}

}  // namespace quintet::garble
