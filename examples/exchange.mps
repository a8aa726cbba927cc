* fbl-excel: the objective is negated; the model maximises
* fbl-excel name: ["Make_premium", "Make premium"]
* fbl-excel name: ["Make_standard", "Make standard"]
* fbl-excel name: ["Premium_to_caf_s", "Premium to caf\u00e9s"]
* fbl-excel name: ["Standard_to_caf_s", "Standard to caf\u00e9s"]
* fbl-excel name: ["Premium_to_shops", "Premium to shops"]
* fbl-excel name: ["Standard_to_shops", "Standard to shops"]
* fbl-excel name: ["row Roasting_hours", "Roasting hours (left end, \u03bb 0)"]
* fbl-excel name: ["row Roasting_hours_2", "Roasting hours (left end, \u03bb 1)"]
* fbl-excel name: ["row Roasting_hours_3", "Roasting hours (right end, \u03bb 0)"]
* fbl-excel name: ["row Premium_supply", "Premium supply"]
* fbl-excel name: ["row Standard_supply", "Standard supply"]
* fbl-excel name: ["row Caf_demand", "Caf\u00e9 demand (left end, \u03bb 0)"]
* fbl-excel name: ["row Caf_demand_2", "Caf\u00e9 demand (left end, \u03bb 1)"]
* fbl-excel name: ["row Caf_demand_3", "Caf\u00e9 demand (right end, \u03bb 0)"]
* fbl-excel name: ["row Shop_demand", "Shop demand (left end, \u03bb 0)"]
* fbl-excel name: ["row Shop_demand_2", "Shop demand (left end, \u03bb 1)"]
* fbl-excel name: ["row Shop_demand_3", "Shop demand (right end, \u03bb 0)"]
* fbl-excel name: ["row Van_hours", "Van hours (left end, \u03bb 0)"]
* fbl-excel name: ["row Van_hours_2", "Van hours (left end, \u03bb 1)"]
* fbl-excel name: ["row Van_hours_3", "Van hours (right end, \u03bb 0)"]
NAME          model FREE
ROWS
 N  OBJ
 L  Roasting_hours
 L  Roasting_hours_2
 L  Roasting_hours_3
 L  Premium_supply
 L  Standard_supply
 L  Caf_demand
 L  Caf_demand_2
 L  Caf_demand_3
 L  Shop_demand
 L  Shop_demand_2
 L  Shop_demand_3
 L  Van_hours
 L  Van_hours_2
 L  Van_hours_3
COLUMNS
    Make_premium  OBJ       12.125
    Make_premium  Roasting_hours  0.18
    Make_premium  Roasting_hours_2  0.2
    Make_premium  Roasting_hours_3  0.24
    Make_premium  Premium_supply  -1.0
    Make_standard  OBJ       7.125
    Make_standard  Roasting_hours  0.09
    Make_standard  Roasting_hours_2  0.1
    Make_standard  Roasting_hours_3  0.11
    Make_standard  Standard_supply  -1.0
    Premium_to_caf_s  OBJ       -25.75
    Premium_to_caf_s  Premium_supply  1.0
    Premium_to_caf_s  Caf_demand  1.0
    Premium_to_caf_s  Caf_demand_2  1.0
    Premium_to_caf_s  Caf_demand_3  1.0
    Premium_to_caf_s  Van_hours  0.2
    Premium_to_caf_s  Van_hours_2  0.25
    Premium_to_caf_s  Van_hours_3  0.3
    Standard_to_caf_s  OBJ       -14.0
    Standard_to_caf_s  Standard_supply  1.0
    Standard_to_caf_s  Caf_demand  1.0
    Standard_to_caf_s  Caf_demand_2  1.0
    Standard_to_caf_s  Caf_demand_3  1.0
    Standard_to_caf_s  Van_hours  0.2
    Standard_to_caf_s  Van_hours_2  0.25
    Standard_to_caf_s  Van_hours_3  0.3
    Premium_to_shops  OBJ       -20.25
    Premium_to_shops  Premium_supply  1.0
    Premium_to_shops  Shop_demand  1.0
    Premium_to_shops  Shop_demand_2  1.0
    Premium_to_shops  Shop_demand_3  1.0
    Premium_to_shops  Van_hours  0.08
    Premium_to_shops  Van_hours_2  0.1
    Premium_to_shops  Van_hours_3  0.12
    Standard_to_shops  OBJ       -14.875
    Standard_to_shops  Standard_supply  1.0
    Standard_to_shops  Shop_demand  1.0
    Standard_to_shops  Shop_demand_2  1.0
    Standard_to_shops  Shop_demand_3  1.0
    Standard_to_shops  Van_hours  0.08
    Standard_to_shops  Van_hours_2  0.1
    Standard_to_shops  Van_hours_3  0.12
RHS
    RHS       OBJ       -2500.0
    RHS       Roasting_hours  300.0
    RHS       Roasting_hours_2  300.0
    RHS       Roasting_hours_3  300.0
    RHS       Caf_demand  600.0
    RHS       Caf_demand_2  700.0
    RHS       Caf_demand_3  850.0
    RHS       Shop_demand  1000.0
    RHS       Shop_demand_2  1200.0
    RHS       Shop_demand_3  1300.0
    RHS       Van_hours  330.0
    RHS       Van_hours_2  330.0
    RHS       Van_hours_3  330.0
BOUNDS
 UP BND       Make_premium  900.0
 UP BND       Make_standard  1500.0
ENDATA
