"""Which app the walk comes from, and what the user must do and know before it starts."""

from datetime import datetime
from ipaddress import IPv4Address

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from pdrstudio.gui.preferences import preferences
from pdrstudio.gui.widgets.controls import compact_combo_box
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.phone.addresses import local_addresses
from pdrstudio.phone.messages import Phone
from pdrstudio.phone.phyphox import Phyphox
from pdrstudio.phone.sensor_logger import SensorLogger

_PHYPHOX_ADDRESS = "phyphox_address"


class SourceForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.name = QLineEdit(f"Walk {datetime.now():%Y-%m-%d %H.%M}")
        self.app, self.network = QComboBox(), compact_combo_box()
        self.app.addItems(["Sensor Logger", "phyphox"])
        for address, adapter in local_addresses().items():
            self.network.addItem(f"{address} ({adapter})", address)
        self.phone_address = QLineEdit(str(preferences().value(_PHYPHOX_ADDRESS, "")))
        self.phone_address.setPlaceholderText("http://192.168.1.20:8080")
        self.advice = PlainLabel(wrap=True)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.addRow("Name", self.name)
        self._form.addRow("App", self.app)
        self._form.addRow("Network", self.network)
        self._form.addRow("Address", self.phone_address)
        self._form.addRow(self.advice)
        self.app.currentIndexChanged.connect(self._follow_choice)
        self.network.currentIndexChanged.connect(self._follow_choice)
        self._follow_choice()

    @property
    def listens(self) -> bool:
        return self.app.currentIndex() == 0

    @property
    def exposure(self) -> str:
        """Who can reach the port."""
        if IPv4Address(self.network.currentData()).is_loopback:
            return "Only this computer can reach the port. To record a phone, join its network first."
        return "While it records, a port on this computer is open to the local network."

    def phone(self) -> Phone:
        """Not yet connected. May raise `InputError`."""
        if self.listens:
            return SensorLogger(self.network.currentData())
        phone = Phyphox(self.phone_address.text())
        preferences().setValue(_PHYPHOX_ADDRESS, phone.address)
        return phone

    def _follow_choice(self) -> None:
        self._form.setRowVisible(self.network, self.listens)
        self._form.setRowVisible(self.phone_address, not self.listens)
        self.advice.setText(
            "Start shows an address to type on the phone. Only the first phone to use it is recorded.\n\n"
            f"{self.exposure}"
            if self.listens
            else "In phyphox, open an experiment with the accelerometer, gyroscope and magnetometer. Choose Allow "
            "remote access in its menu, and type here the address that it shows. That opens the phone's port to the "
            "local network."
        )
