// The offerer sends A = aG. For choice c the chooser sends B = bG + cA, and its key is a hash of
// bA. The offerer's keys are hashes of aB and aB - aA.

#include "garble/base_ot.h"

#include <openssl/ec.h>
#include <openssl/obj_mac.h>

#include "support/error.h"

namespace quintet::garble {
namespace {

using Scalar = Owned<BIGNUM, BN_clear_free>;
using Point = Owned<EC_POINT, EC_POINT_clear_free>;
using EncodedPoint = std::array<u8, 65>;  // uncompressed, which spares a square root

class Curve {
 public:
  Scalar random_scalar(Random& random) {
    Secret<std::array<Block, 3>> wide;  // 128 spare bits hide the bias of the reduction
    random.fill(wide);
    const Bytes bytes = bytes_of(std::span<const Block>(wide));
    Scalar scalar(checked(BN_bin2bn(bytes.data(), bytes.size(), nullptr)));
    BN_set_flags(scalar.get(), BN_FLG_CONSTTIME);
    checked(BN_nnmod(scalar.get(), scalar.get(), EC_GROUP_get0_order(group()), scratch()));
    return scalar;
  }

  Point times_generator(const Scalar& scalar) {
    Point result = make_point();
    checked(EC_POINT_mul(group(), result.get(), scalar.get(), nullptr, nullptr, scratch()));
    return result;
  }

  Point times(const Scalar& scalar, const Point& point) {
    Point result = make_point();
    checked(EC_POINT_mul(group(), result.get(), nullptr, point.get(), scalar.get(), scratch()));
    return result;
  }

  Point sum(const Point& a, const Point& b) {
    Point result = make_point();
    checked(EC_POINT_add(group(), result.get(), a.get(), b.get(), scratch()));
    return result;
  }

  Point negated(Point point) {
    checked(EC_POINT_invert(group(), point.get(), scratch()));
    return point;
  }

  // The point at infinity comes out as zeros.
  EncodedPoint encode(const Point& point) {
    EncodedPoint bytes{};
    checked(EC_POINT_point2oct(group(), point.get(), POINT_CONVERSION_UNCOMPRESSED, bytes.data(),
                               bytes.size(), scratch()));
    return bytes;
  }

  Point decode(const EncodedPoint& bytes) {
    Point point = make_point();
    if (EC_POINT_oct2point(group(), point.get(), bytes.data(), bytes.size(), scratch()) != 1) {
      fail(ErrorCode::Protocol, "the other party sent a point that is not on the curve ({})",
           take_openssl_error());
    }
    return point;
  }

  Block derive_key(u8 transfer, const EncodedPoint& offer, const EncodedPoint& reply,
                   const Point& shared) {
    const Secret<EncodedPoint> secret = encode(shared);
    for (const Bytes part : {Bytes(&transfer, 1), Bytes(offer), Bytes(reply), Bytes(secret)}) {
      sha_.write_bytes(part);
    }
    const Secret<Digest> digest = sha_.finish();
    return load_unaligned<Block>(digest.data());
  }

 private:
  const EC_GROUP* group() const { return group_.get(); }
  BN_CTX* scratch() const { return scratch_.get(); }
  Point make_point() const { return Point(checked(EC_POINT_new(group()))); }

  Owned<EC_GROUP, EC_GROUP_free> group_{checked(EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1))};
  Owned<BN_CTX, BN_CTX_free> scratch_{checked(BN_CTX_secure_new())};
  Sha256 sha_;
};

}  // namespace

SecretVector<Block> offer_base_keys(Channel& channel, Random& random) {
  Curve curve;
  const Scalar a = curve.random_scalar(random);
  const Point offer_point = curve.times_generator(a);
  const EncodedPoint offer = curve.encode(offer_point);
  channel.send(offer);
  const Point correction = curve.negated(curve.times(a, offer_point));

  SecretVector<Block> keys;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    EncodedPoint reply;
    channel.receive(reply);
    const Point shared = curve.times(a, curve.decode(reply));
    keys.push_back(curve.derive_key(i, offer, reply, shared));
    keys.push_back(curve.derive_key(i, offer, reply, curve.sum(shared, correction)));
  }
  return keys;
}

SecretVector<Block> choose_base_keys(Channel& channel, Random& random, Block choices) {
  Curve curve;
  EncodedPoint offer;
  channel.receive(offer);
  const Point offer_point = curve.decode(offer);

  std::array<Scalar, kBaseTransfers> scalars;
  std::array<EncodedPoint, kBaseTransfers> replies;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    scalars[i] = curve.random_scalar(random);
    // Both replies are computed, so that the choice decides no branch.
    const Point plain = curve.times_generator(scalars[i]);
    const Secret<EncodedPoint> for_zero = curve.encode(plain);
    const Secret<EncodedPoint> for_one = curve.encode(curve.sum(plain, offer_point));
    const u8 mask = 0 - (choices.halves[i / 64] >> i % 64 & 1);
    for (size_t at = 0; at < offer.size(); ++at) {
      replies[i][at] = for_zero[at] ^ (mask & (for_zero[at] ^ for_one[at]));
    }
    channel.send(replies[i]);
  }
  channel.flush();  // the other party can now work while this one does

  SecretVector<Block> keys;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    keys.push_back(curve.derive_key(i, offer, replies[i], curve.times(scalars[i], offer_point)));
  }
  return keys;
}

}  // namespace quintet::garble
