// Sends four analog inputs at 1000 Hz as the thesis's serial frames: two bytes for each channel,
// high byte first, in a range of 12 bits, and then 0D 0A.
//
//   myobench inspect /dev/ttyACM0 --baud 500000

const int PINS[] = {A0, A1, A2, A3};
const int CHANNELS = sizeof PINS / sizeof PINS[0];
const int ADC_BITS = 10;              // what analogRead gives; at most 12
const unsigned long PERIOD_US = 1000; // 1000 Hz
const unsigned long BAUD = 500000;    // a frame takes 20 bits for each channel, and 20 more

uint32_t due;

void setup() {
  Serial.begin(BAUD);
  due = micros();
}

void loop() {
  // By a signed difference, which stays right when micros() wraps around after 71 minutes.
  if ((int32_t)(micros() - due) < 0) return;
  due += PERIOD_US;

  uint8_t frame[2 * CHANNELS + 2];
  for (int channel = 0; channel < CHANNELS; channel++) {
    uint16_t value = analogRead(PINS[channel]) << (12 - ADC_BITS);
    frame[2 * channel] = value >> 8;
    frame[2 * channel + 1] = value & 0xFF;
  }
  frame[2 * CHANNELS] = 0x0D;
  frame[2 * CHANNELS + 1] = 0x0A;
  Serial.write(frame, sizeof frame);
}
