#!/usr/bin/env bash
# Installs what is missing, builds, and runs an example of each format, timing it in each tier.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages "${build_packages[@]}"
build release quintet quintet-cc quintet_pcf2_benchmarks
PATH=$PWD/build/release:$PATH
mkdir -p build/demo

show() {
  printf '$ quintet %s\n' "$*"
  quintet "$@"
  echo
}

time_tiers() { show bench --repeat 1 "$@"; }

say "DSG: a SpiNNaker data specification that wires 1,000 neurons at random"
show run examples/dsg/connector.dsg -o build/demo/connector.bin
time_tiers examples/dsg/connector.dsg

say "KSASM: the Mandelbrot set, eight points at a time"
show run examples/ksasm/mandelbrot.ksasm
time_tiers examples/ksasm/mandelbrot.ksasm

say "PRU Speak: SOS on a pin, against a virtual clock; then a long loop"
show run examples/pru/morse.bs --vcd build/demo/morse.vcd
time_tiers bench/programs/pru/gcd_sum.bs

say "PSC: a picture on the controller's screen"
show run examples/psc/mandelbrot.psc --screen build/demo/mandelbrot.png --zoom 4
time_tiers examples/psc/mandelbrot.psc

say "PCF2: Mastermind. Bob's guess has one digit in place and two out of place"
show run examples/pcf2/mastermind.pcf2 --alice 1234 --bob 1325
time_tiers build/release/bench/programs/pcf2/matrix_product.pcf2

say "A sealed-bid auction, compiled from C and garbled: both learn the winner and the price alone"
show compile examples/pcf2/auction.c -o build/demo/auction.pcf2 --costs
alice_bids=100:16,250:16,0:16,90:16 bob_bids=30:16,400:16,120:16,60:16
# Port 0 takes a free one, which Alice names in her first line.
exec {alice}< <(quintet garble build/demo/auction.pcf2 --input "$alice_bids" --radix decimal \
  --show decimal --listen 127.0.0.1:0 2>&1)
alice_process=$!
read -r waiting <&"$alice"
echo "Alice, with bids 0 to 3 of 100, 250, 0 and 90, is $waiting."
show evaluate build/demo/auction.pcf2 --input "$bob_bids" --radix decimal --show decimal \
  --connect "${waiting##* }"
cat <&"$alice"
wait "$alice_process"

say "The program is build/release/quintet. What it wrote is in build/demo."
