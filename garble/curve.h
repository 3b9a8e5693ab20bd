#pragma once

#include <openssl/ec.h>

#include "garble/primitives.h"
#include "garble/secret.h"

namespace quintet::garble {

using Scalar = Owned<BIGNUM, BN_clear_free>;
using Point = Owned<EC_POINT, EC_POINT_clear_free>;
using EncodedPoint = std::array<u8, 65>;  // uncompressed, which spares a square root

// The group of the base transfers: OpenSSL's P-256.
class Curve {
 public:
  Curve();

  Scalar random_scalar(Random& random);
  // A point whose discrete logarithm nobody knows. The time taken depends on `seed`.
  Point hash_to_point(Block seed);

  Point times_generator(const Scalar& scalar);
  Point times(const Scalar& scalar, const Point& point);
  Point sum(const Point& a, const Point& b);
  Point negated(Point point);

  // The point at infinity comes out as zeros.
  EncodedPoint encode(const Point& point);
  // Refuses what is not on the curve, and the point at infinity.
  Point decode(const EncodedPoint& bytes);
  // scalar * generator + choice * offset. The choice, 0 or 1, decides no branch or address.
  EncodedPoint encode_choice(const Scalar& scalar, const Point& offset, u64 choice);

 private:
  const EC_GROUP* group() const { return group_.get(); }
  BN_CTX* scratch() const { return scratch_.get(); }
  Point make_point() const { return Point(checked(EC_POINT_new(group()))); }

  Owned<EC_GROUP, EC_GROUP_free> group_;
  Owned<BN_CTX, BN_CTX_free> scratch_;
};

// `for_one` if the low bit of `choice` is set and otherwise `for_zero`, in constant time.
EncodedPoint select_point(const EncodedPoint& for_zero, const EncodedPoint& for_one, u64 choice);

}  // namespace quintet::garble
