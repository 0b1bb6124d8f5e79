<?xml version="1.0" encoding="UTF-8"?>
<!-- Created by libAntimony version v3.3.0 with libSBML version 5.21.2. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="__main" id="__main">
    <listOfCompartments>
      <compartment sboTerm="SBO:0000410" id="default_compartment" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A0" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A1" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A2" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A3" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A4" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A5" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A6" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A7" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A8" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A9" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A10" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A11" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfReactions>
      <reaction id="J0" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay exponential(mean=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="exponential" mean="1"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A0" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J1" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay gamma(shape=4, mean=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="gamma" shape="4" mean="1"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A1" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J2" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay gamma(cv=0.5, mean=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="gamma" cv="0.5" mean="1"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A2" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J3" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay weibull(shape=3, mean=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="weibull" shape="3" mean="1"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A3" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J4" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay lognormal(cv=0.4, mean=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="lognormal" cv="0.4" mean="1"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A4" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J5" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay normal(cv=0.3, mean=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="normal" cv="0.3" mean="1"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A5" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J6" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay cauchy(cv=0.2, median=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="cauchy" cv="0.2" median="1"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A6" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J7" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay pareto(shape=2, median=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="pareto" shape="2" median="1"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A7" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J8" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay lomax(shape=2, median=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="lomax" shape="2" median="1"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A8" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J9" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay delayed_exponential(lag=0.6, mean=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="delayed_exponential" lag="0.6" mean="1"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A9" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J10" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay fixed(mean=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="fixed" mean="1"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A10" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J11" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay empirical(0, 1, 1.5, 4, mean=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="empirical" mean="1" quantiles="0, 1, 1.5, 4"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A11" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 20 </cn>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
