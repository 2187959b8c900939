// What is wired to the emulated STM32. stm32.ts writes its script and reads its log.
using System;
using System.Collections.Generic;
using System.IO;
using System.Text;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Peripherals.UART;
using Antmicro.Renode.Time;

namespace Antmicro.Renode.Peripherals.Miscellaneous
{
    public class Bench : IGPIOReceiver
    {
        public Bench(IMachine machine, BaseCPU cpu, IUART line, IGPIOReceiver inputs)
        {
            this.machine = machine;
            this.cpu = cpu;
            this.line = line;
            this.inputs = inputs;
            line.CharReceived += value => Note("said", value);
        }

        // Each line of the script is "NANOSECONDS byte VALUE" or "NANOSECONDS PIN LEVEL".
        public void Begin(string scriptPath, string logPath)
        {
            foreach(var text in File.ReadLines(scriptPath)) script.Enqueue(text.Split(' '));
            log = new StreamWriter(logPath);
            PlayWhatIsDue();
        }

        public void Count()
        {
            Note("count", cpu.ExecutedInstructions);
        }

        public void End()
        {
            Note("baud", line.BaudRate);
            log.Close();
            log = null;
        }

        public void OnGPIO(int pin, bool isHigh)
        {
            if(pin >= SupplyPin)
            {
                Note(pin == SupplyPin ? "supply" : "driver", isHigh ? 1 : 0);
                return;
            }
            bus = isHigh ? bus | (1 << pin) : bus & ~(1 << pin);
            sinceLatch.Append(bus.ToString("x2"));
            if(pin != LatchPin || isHigh) return;
            Note("bus", sinceLatch);
            sinceLatch.Clear();
        }

        public void Reset()
        {
        }

        private void Note(string what, object value)
        {
            if(cpu.OnPossessedThread) cpu.SyncTime();
            log?.WriteLine($"{Now()} {what} {value}");
        }

        private void PlayWhatIsDue()
        {
            while(script.Count > 0)
            {
                var wait = long.Parse(script.Peek()[0]) - Now();
                if(wait > 0)
                {
                    machine.ScheduleAction(TimeInterval.FromNanoseconds((ulong)wait), _ => PlayWhatIsDue());
                    return;
                }
                var step = script.Dequeue();
                if(step[1] == "byte") line.WriteChar(byte.Parse(step[2]));
                else inputs.OnGPIO(int.Parse(step[1]), step[2] == "1");
            }
        }

        private long Now() => (long)machine.ElapsedVirtualTime.TimeElapsed.TotalNanoseconds;

        private const int LatchPin = 5, SupplyPin = 8;
        private readonly IMachine machine;
        private readonly BaseCPU cpu;
        private readonly IUART line;
        private readonly IGPIOReceiver inputs;
        private readonly Queue<string[]> script = new Queue<string[]>();
        private readonly StringBuilder sinceLatch = new StringBuilder();
        private StreamWriter log;
        private int bus;
    }
}
