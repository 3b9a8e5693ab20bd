#pragma once

#include "garble/channel.h"
#include "garble/curve.h"
#include "garble/ot_matrix.h"

// 128 random oblivious transfers that stay secure against a party who deviates: those of Canetti,
// Sarkar and Wang ("Blazing Fast OT for Three-Round UC OT Extension"). There are three messages.
//
//   request   The chooser sends a seed that names a point T, and B = aG + cT for each choice c.
//   offer     The offerer sends Z = rG. Its two keys are hashes of rB and r(B - T), and the chooser
//             gets one of them from aZ. A challenge follows, which takes one key of every pair to
//             answer, and a hash of the answer, which shows that the challenge is well formed.
//   answer    The chooser sends it.
//
// The first pages of the extension travel between the last two, and so cost no round trip.
namespace quintet::garble {

struct BaseKeys {
  // The chooser has one for each transfer. The offerer has two: for choice 0, then for choice 1.
  WipedVector<Block> keys;
  Digest session;  // covers the context, the request and the offer
};

struct BaseRequest {
  Block seed;
  std::array<EncodedPoint, kBaseTransfers> points;
};

// The garbler's side. The other keys stay unknown to it, and its choices to the offerer.
class BaseChooser {
 public:
  // Sends the request.
  BaseChooser(Channel& channel, Random& random, Block choices);
  // `context` is a digest of all that the parties have agreed on.
  BaseKeys receive_offer(const Digest& context);
  void send_answer();

 private:
  Channel& channel_;
  Random& random_;
  Curve curve_;
  Secret<Block> choices_;
  std::array<Scalar, kBaseTransfers> scalars_;
  BaseRequest request_;
  Block answer_;
};

// The evaluator's side.
class BaseOfferer {
 public:
  // Receives the request.
  BaseOfferer(Channel& channel, Random& random);
  BaseKeys send_offer(const Digest& context);
  void receive_answer();

 private:
  Channel& channel_;
  Random& random_;
  BaseRequest request_;
  Secret<Block> answer_;
};

}  // namespace quintet::garble
